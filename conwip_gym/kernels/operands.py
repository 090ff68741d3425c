"""Values by machine, for one job or for 16, so that one loop over the machines serves both.

An operand is either a 1-D array, which has a number for each machine, or a `Lanes`, which has a vector for each.
"""

from typing import Any, NamedTuple

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from conwip_gym.kernels.jit import kernel
from conwip_gym.kernels.simd import Vector
from conwip_gym.support import Array


class Lanes(NamedTuple):
    """The vector of machine `j` begins `offset + j * stride` elements into the C-contiguous `array`."""

    array: Array
    offset: int
    stride: int


@kernel
def lanes_from(table: Array, column: int) -> Lanes:
    """The 16 columns from `column` on of a table that has a row for each machine."""
    return Lanes(table, column, table.shape[1])


def _entry_type(operand: Any) -> Any:
    return operand.dtype if isinstance(operand, types.Array) else Vector(operand[0].dtype)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    kind, machine = signature.args[0], context.cast(builder, args[1], signature.args[1], types.intp)
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, args[0])
        return cgutils.get_item_pointer(
            context, builder, kind, array, [machine], boundscheck=context.enable_boundscheck
        )
    array, offset, stride = cgutils.unpack_tuple(builder, args[0])
    data = context.make_array(kind[0])(context, builder, array).data
    first = builder.gep(data, [builder.add(offset, builder.mul(machine, stride))])
    return builder.bitcast(first, context.get_value_type(_entry_type(kind)).as_pointer())


@intrinsic
def entry(_: Any, operand: Any, machine: Any) -> Any:
    """The operand's number or vector for one machine."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=1)

    return _entry_type(operand)(operand, machine), generate


@intrinsic
def set_entry(_: Any, operand: Any, machine: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        converted = context.cast(builder, args[2], value, _entry_type(operand))
        builder.store(converted, _address(context, builder, signature, args), align=1)

    return types.void(operand, machine, value), generate
