"""A vector of 16 numbers as a numba type, for kernels that handle 16 jobs or sequences at once.

The recurrence carries a value from machine to machine, which LLVM's loop vectoriser will not keep in registers.
These are LLVM's own portable vectors: one AVX-512 register, two of AVX2, four of NEON. They take `+ - * /` with a
vector or a scalar. An `offset` counts elements from the start of a C-contiguous array, and is not checked.
"""

import itertools
import math
import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from conwip_gym.support import Array

LANES = 16
# How many vectors a loop can sum at once without running out of registers.
TOTALS = 8 if config.CPU_NAME is None and "+avx512f" in get_host_cpu_features() else 4
_CACHE_LINE = 64
_INDEX = ir.IntType(32)


def padded(count: int) -> int:
    """Round `count` up to whole vectors."""
    return -(-count // LANES) * LANES


def aligned(shape: tuple[int, ...], dtype: Any, allocate: Any = np.zeros) -> Array:
    """An array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    memory = allocate(size + LANES, dtype)
    skip = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
    return memory[skip : skip + size].reshape(shape)


def aligned_floats(*shapes: tuple[int, ...]) -> list[Array]:
    """Several float32 arrays of zeros as `aligned` gives them, but from one allocation."""
    sizes = [math.prod(shape) for shape in shapes]
    starts = [0, *itertools.accumulate(map(padded, sizes))]
    memory = aligned((starts.pop(),), np.float32)
    return [memory[at : at + size].reshape(shape) for at, size, shape in zip(starts, sizes, shapes, strict=True)]


def in_vectors(table: Array) -> Array:
    """An aligned float32 copy of `table`, with its last axis padded with zeros to whole vectors."""
    out = aligned((*table.shape[:-1], padded(table.shape[-1])), np.float32)
    out[..., : table.shape[-1]] = table
    return out


class Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(name=f"Vector({dtype})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), LANES))


def _shuffle(builder: Any, a: Any, b: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(_INDEX, LANES), lanes))


def _broadcast(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(ir.Constant(ir.VectorType(scalar.type, LANES), None), scalar, _INDEX(0))
    return _shuffle(builder, first, first, [0] * LANES)


def _as_vector(context: Any, builder: Any, value: Any, given: Any, wanted: Vector) -> Any:
    if isinstance(given, Vector):
        return value
    return _broadcast(builder, context.cast(builder, value, given, wanted.dtype))


def _common(*operands: Any) -> Vector:
    vectors = {operand for operand in operands if isinstance(operand, Vector)}
    if len(vectors) != 1:
        raise TypeError(f"expected vectors of one type, got {operands}")
    return vectors.pop()


def _pointer(context: Any, builder: Any, signature: Any, args: Any, at: int = 0) -> Any:
    """Point at the vector that arguments `at` (an array) and `at + 1` (an offset) name."""
    array = signature.args[at]
    if array.layout != "C":
        raise TypeError(f"vectors need a C-contiguous array, got {array}")
    data = context.make_array(array)(context, builder, args[at]).data
    offset = context.cast(builder, args[at + 1], signature.args[at + 1], types.intp)
    return builder.bitcast(builder.gep(data, [offset]), context.get_value_type(Vector(array.dtype)).as_pointer())


def _less(builder: Any, vector: Vector, a: Any, b: Any) -> Any:
    return builder.fcmp_ordered("<", a, b) if vector.is_float else builder.icmp_signed("<", a, b)


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, signature, args), align=1)

    return Vector(array.dtype)(array, offset), generate


@intrinsic
def vector_at(_: Any, array: Any, index: Any) -> Any:
    """`load` at `index * 16`: a row of an array whose last axis is the 16 lanes, or a block of a longer row."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        offset = builder.mul(args[1], args[1].type(LANES))
        return builder.load(_pointer(context, builder, signature, (args[0], offset)), align=1)

    return Vector(array.dtype)(array, types.intp), generate


@intrinsic
def store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    """Write a vector, or a scalar 16 times."""
    vector = _common(Vector(array.dtype), value)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        lanes = _as_vector(context, builder, args[2], value, vector)
        builder.store(lanes, _pointer(context, builder, signature, args), align=1)

    return types.void(array, offset, value), generate


@intrinsic
def splat(_: Any, array: Any, scalar: Any) -> Any:
    """`scalar` in every lane, in the element type of `array`."""
    vector = Vector(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _as_vector(context, builder, args[1], scalar, vector)

    return vector(array, scalar), generate


def _transpose_rounds() -> list[list[tuple[int, int, list[int]]]]:
    """Four rounds of shuffles: for each new row, the two old rows that it comes from and its lanes among their 32.

    Two rounds transpose the 4 x 4 blocks, and two move whole blocks. Each is one instruction or none on any processor.
    """

    def in_blocks(*pattern: int) -> list[int]:
        return [block + lane for block in range(0, LANES, 4) for lane in pattern]

    def exchange(row: int, step: int) -> tuple[int, int, list[int]]:
        offset = row & step
        lanes = [(lane & ~step) + offset + (LANES if lane & step else 0) for lane in range(LANES)]
        return row & ~step, row | step, lanes

    singles = in_blocks(0, 16, 1, 17), in_blocks(2, 18, 3, 19)
    pairs = in_blocks(0, 1, 16, 17), in_blocks(2, 3, 18, 19)
    upper = [row // 4 * 4 + row % 4 // 2 for row in range(LANES)]
    return [
        [(row & ~1, row | 1, singles[row % 2]) for row in range(LANES)],
        [(upper[row], upper[row] + 2, pairs[row % 2]) for row in range(LANES)],
        [exchange(row, 4) for row in range(LANES)],
        [exchange(row, 8) for row in range(LANES)],
    ]


_TRANSPOSE_ROUNDS = _transpose_rounds()


@intrinsic
def transpose(_: Any, source: Any, start: Any, target: Any, offset: Any) -> Any:
    """Write the 16 x 16 block at `start` of `source` to `offset` of `target`, rows and columns swapped."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        read, write = (_pointer(context, builder, signature, args, at) for at in (0, 2))
        rows = [builder.load(builder.gep(read, [_INDEX(i)]), align=1) for i in range(LANES)]
        for round_ in _TRANSPOSE_ROUNDS:
            rows = [_shuffle(builder, rows[first], rows[second], lanes) for first, second, lanes in round_]
        for i, row in enumerate(rows):
            builder.store(row, builder.gep(write, [_INDEX(i)]), align=1)

    return types.void(source, start, target, offset), generate


@intrinsic
def lane_numbers(_: Any, array: Any) -> Any:
    """0 to 15, in the element type of `array`."""
    vector = Vector(array.dtype)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return ir.Constant(context.get_value_type(vector), list(range(LANES)))

    return vector(array), generate


@intrinsic
def where_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """Lane by lane, `then if a < b else otherwise`. Scalars among the last two take the type of the first two."""
    compared = _common(a, b)
    result = next((x for x in (then, otherwise) if isinstance(x, Vector)), compared)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wanted = (compared, compared, result, result)
        x, y, yes, no = (_as_vector(context, builder, *each) for each in zip(args, signature.args, wanted, strict=True))
        return builder.select(_less(builder, compared, x, y), yes, no)

    return result(a, b, then, otherwise), generate


@intrinsic
def lane_bits(_: Any, a: Any, b: Any) -> Any:
    """An integer with bit `i` set where lane `i` of `a` is less than that of `b`."""
    compared = _common(a, b)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        x, y = (_as_vector(context, builder, *each, compared) for each in zip(args, signature.args, strict=True))
        return builder.zext(builder.bitcast(_less(builder, compared, x, y), ir.IntType(LANES)), ir.IntType(64))

    return types.int64(a, b), generate


@intrinsic
def where_bit(_: Any, bits: Any, vector: Any) -> Any:
    """`vector` in the lanes whose bit is set in the integer `bits`, and 0 in the others."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        chosen = builder.bitcast(builder.trunc(args[0], ir.IntType(LANES)), ir.VectorType(ir.IntType(1), LANES))
        return builder.select(chosen, args[1], ir.Constant(args[1].type, None))

    return vector(types.int64, vector), generate


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(1))

    return types.int64(types.int64), generate


def _combine(builder: Any, vector: Vector, name: str, a: Any, b: Any) -> Any:
    if name == "min":
        return builder.select(_less(builder, vector, a, b), a, b)
    if name == "max":
        return builder.select(_less(builder, vector, b, a), a, b)
    if vector.is_float:
        return getattr(builder, f"f{name}")(a, b, flags=("contract",))
    return getattr(builder, name)(a, b)


@intrinsic
def start_totals(_: Any, array: Any, offset: Any) -> Any:
    """A tuple of `TOTALS` vectors, each with one of the numbers from `offset` on in all its lanes."""
    totals = types.UniTuple(Vector(array.dtype), TOTALS)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.make_tuple(builder, totals, _broadcasts(context, builder, signature, args, 0))

    return totals(array, offset), generate


@intrinsic
def add_products(_: Any, totals: Any, vector: Any, array: Any, offset: Any) -> Any:
    """Add `vector * array[offset + i]` to each `totals[i]`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums = []
        for index, factor in enumerate(_broadcasts(context, builder, signature, args, 2)):
            product = _combine(builder, vector, "mul", args[1], factor)
            sums.append(_combine(builder, vector, "add", builder.extract_value(args[0], index), product))
        return context.make_tuple(builder, totals, sums)

    return totals(totals, vector, array, offset), generate


def _broadcasts(context: Any, builder: Any, signature: Any, args: Any, at: int) -> list[Any]:
    vector = _pointer(context, builder, signature, args, at)
    first = builder.bitcast(vector, context.get_value_type(signature.args[at].dtype).as_pointer())
    return [_broadcast(builder, builder.load(builder.gep(first, [_INDEX(index)]))) for index in range(TOTALS)]


def _lanewise(name: str, *functions: Any) -> None:
    """Have each of `functions` apply the operation `name` to a vector and a vector or a scalar."""

    def typing(_: Any) -> Any:
        return lambda a, b: _common(a, b) if isinstance(a, Vector) or isinstance(b, Vector) else None

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        vector = signature.return_type
        x, y = (_as_vector(context, builder, *each, vector) for each in zip(args, signature.args, strict=True))
        return _combine(builder, vector, name, x, y)

    for function in functions:
        type_callable(function)(typing)
        for operands in ((Vector, Vector), (Vector, types.Number), (types.Number, Vector)):
            lower_builtin(function, *operands)(generate)


def _reduction(name: str) -> Any:
    @intrinsic
    def apply(_: Any, vector: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            value = args[0]
            for step in (8, 4, 2, 1):
                other = _shuffle(builder, value, value, [i ^ step for i in range(LANES)])
                value = _combine(builder, vector, name, value, other)
            return builder.extract_element(value, _INDEX(0))

        return vector.dtype(vector), generate

    return apply


def maximum(a: Any, b: Any) -> Any:
    """Of two vectors, of a vector and a number, or of two numbers."""
    raise NotImplementedError("maximum exists only inside kernels")


def minimum(a: Any, b: Any) -> Any:
    raise NotImplementedError("minimum exists only inside kernels")


def _of_two_numbers(name: str, function: Any) -> None:
    """Have `function` take two numbers as well, so that a kernel can be written once for numbers and for vectors."""

    @type_callable(function)
    def typing(context: Any) -> Any:
        return lambda a, b: (
            None
            if isinstance(a, Vector) or isinstance(b, Vector)
            else context.unify_pairs(*map(types.unliteral, (a, b)))
        )

    @lower_builtin(function, types.Number, types.Number)
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        common = signature.return_type
        x, y = (context.cast(builder, *each, common) for each in zip(args, signature.args, strict=True))
        return _combine(builder, Vector(common), name, x, y)


lane_sum, lane_min = _reduction("add"), _reduction("min")
_lanewise("max", maximum)
_lanewise("min", minimum)
_of_two_numbers("max", maximum)
_of_two_numbers("min", minimum)
_lanewise("add", operator.add, operator.iadd)
_lanewise("sub", operator.sub, operator.isub)
_lanewise("mul", operator.mul)
_lanewise("div", operator.truediv)
