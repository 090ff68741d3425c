"""From a kernel's statements to LLVM's intermediate code, in few instructions.

numba spends some forty instructions of intermediate code on an array access, to allow for strides, negative indices and
reference counts, and LLVM then spends its time taking them out again. Kernels have none of the three.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering


class _LeanLower(Lower):
    def lower_getitem(self, result_type: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if self._is_plain_slice(array, index):
            return self._slice(array, index)
        pointer = self._address(array, index)
        if pointer is None:
            return super().lower_getitem(result_type, expression, array, index, signature)
        item_type = signature.return_type
        if isinstance(item_type, types.Array):
            item = self._view(array, item_type, pointer)
        else:
            item = self.context.unpack_value(self.builder, item_type, pointer)
        return self.context.cast(self.builder, item, item_type, result_type)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        array_type = self.typeof(array.name)
        pointer = self._address(array, index)
        if pointer is None or self._depth(index) < array_type.ndim:
            return super().lower_setitem(array, index, value, signature)
        item = self.context.cast(self.builder, self.loadvar(value.name), self.typeof(value.name), array_type.dtype)
        return self.context.pack_value(self.builder, array_type.dtype, item, pointer)

    def lower_binop(self, result_type: Any, expression: Any, operator: Any) -> Any:
        """Without numba's three searches for a version that takes constants."""
        signature, operands = self.fndesc.calltypes[expression], (expression.lhs, expression.rhs)
        values = [self._cast_var(operand, kind) for operand, kind in zip(operands, signature.args, strict=True)]
        result = self.context.get_function(operator, signature)(self.builder, values)
        return self.context.cast(self.builder, result, signature.return_type, result_type)

    def delvar(self, name: str) -> None:
        pass

    def incref(self, kind: Any, value: Any) -> None:
        pass

    def decref(self, kind: Any, value: Any) -> None:
        pass

    def _depth(self, index: Any) -> int:
        kind = self.typeof(index.name)
        return len(kind) if isinstance(kind, types.BaseTuple) else 1

    def _field(self, array: Any, name: str, *axis: int) -> Any:
        position = self.context.data_model_manager[self.typeof(array.name)].get_field_position(name)
        return self.builder.extract_value(self.loadvar(array.name), [position, *axis])

    def _address(self, array: Any, index: Any) -> Any:
        """Where the item starts; `None` unless the array is contiguous and the index is one or more integers."""
        array_type, index_type, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        several = isinstance(index_type, types.BaseTuple)
        kinds = list(index_type) if several else [index_type]
        contiguous = isinstance(array_type, types.Array) and array_type.layout == "C"
        if not (contiguous and all(isinstance(kind, types.Integer) for kind in kinds)):
            return None
        values = cgutils.unpack_tuple(builder, self.loadvar(index.name)) if several else [self.loadvar(index.name)]
        offset, *rest = (self.context.cast(builder, *each, types.intp) for each in zip(values, kinds, strict=True))
        for axis in range(1, array_type.ndim):
            offset = builder.mul(offset, self._field(array, "shape", axis))
            if axis <= len(rest):
                offset = builder.add(offset, rest[axis - 1])
        return builder.gep(self._field(array, "data"), [offset], inbounds=True)

    def _is_plain_slice(self, array: Any, index: Any) -> bool:
        kind = self.typeof(array.name)
        is_row = isinstance(kind, types.Array) and kind.layout == "C" and kind.ndim == 1
        return is_row and self.typeof(index.name) == types.slice2_type

    def _slice(self, array: Any, index: Any) -> Any:
        """`array[start:stop]`, where `start` is from 0 to `stop` and to the length."""
        builder, model = self.builder, self.context.data_model_manager[self.typeof(array.name)]
        start, stop = (builder.extract_value(self.loadvar(index.name), position) for position in range(2))
        length = self._field(array, "shape", 0)
        count = builder.sub(builder.select(builder.icmp_signed("<", stop, length), stop, length), start)
        data = builder.gep(self._field(array, "data"), [start])
        view = builder.insert_value(self.loadvar(array.name), data, model.get_field_position("data"))
        view = builder.insert_value(view, count, model.get_field_position("nitems"))
        return builder.insert_value(view, count, [model.get_field_position("shape"), 0])

    def _view(self, array: Any, view_type: Any, pointer: Any) -> Any:
        """The part of `array` at `pointer` that has its last axes."""
        model, builder = self.context.data_model_manager[view_type], self.builder
        skipped = self.typeof(array.name).ndim - view_type.ndim
        view, count = self.context.get_constant_null(view_type), self.context.get_constant(types.intp, 1)
        for axis in range(view_type.ndim):
            count = builder.mul(count, self._field(array, "shape", skipped + axis))
            for name in ("shape", "strides"):
                entry = self._field(array, name, skipped + axis)
                view = builder.insert_value(view, entry, [model.get_field_position(name), axis])
        for name, entry in (("data", pointer), ("nitems", count), ("itemsize", self._field(array, "itemsize"))):
            view = builder.insert_value(view, entry, model.get_field_position(name))
        return view


@register_pass(mutates_CFG=True, analysis_only=False)
class LeanLowering(NativeLowering):
    _name = "conwip_lean_lowering"
    lowering_class = _LeanLower
