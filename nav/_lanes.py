"""Eight numbers at a time, for compiled code.

The filter's rows are a few dozen long. A compiler's own vector loops spend most of such a row in
their scalar remainders, so the hottest loops pad their rows, and step through them by `LANES`.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

LANES = 8
Lanes = Any  # adds, subtracts and multiplies with its like and with floats

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


def aligned_record(dtype: np.dtype[Any]) -> NDArray[Any]:
    """One record of zeros, placed so that no step through its rows straddles two cache lines."""
    stride = LANES * np.float64().nbytes
    room = np.zeros(dtype.itemsize + stride, np.uint8)
    return np.frombuffer(room, dtype, 1, -room.ctypes.data % stride)


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType()


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, arguments[0])
    index = cgutils.unpack_tuple(builder, arguments[1]) if array_type.ndim > 1 else [arguments[1]]
    kinds = index_type if array_type.ndim > 1 else [index_type]
    index = [context.cast(builder, *each, types.intp) for each in zip(index, kinds, strict=True)]
    element = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(element, _VECTOR.as_pointer())


def _vector(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _load(typing: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return (_LANES(array, index), generate) if array.layout == "C" else None


def _store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, signature, arguments)
        builder.store(_vector(builder, arguments[2]), address, align=8)

    return (types.none(array, index, value), generate) if array.layout == "C" else None


def _columns(typing: Any, matrix: Any, index: Any) -> Any:
    half, block = LANES // 2, types.UniTuple(_LANES, LANES)
    masks = [
        ir.VectorType(ir.IntType(32), LANES)([first + k // 2 + k % 2 * LANES for k in range(LANES)])
        for first in (0, half)
    ]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        corner = _address(context, builder, signature, arguments)
        stride = builder.extract_value(
            context.make_array(matrix)(context, builder, arguments[0]).strides, 0
        )
        places = (builder.mul(stride, stride.type(k)) for k in range(LANES))
        rows = [builder.load(cgutils.pointer_add(builder, corner, at), align=8) for at in places]
        for _ in range(LANES.bit_length() - 1):  # so many perfect shuffles transpose
            pairs = zip(rows[:half], rows[half:], strict=True)
            rows = [builder.shuffle_vector(a, b, mask) for a, b in pairs for mask in masks]
        return context.make_tuple(builder, block, rows)

    return (block(matrix, index), generate) if matrix.layout == "C" else None


def _spread(typing: Any, value: Any) -> Any:
    return _LANES(types.float64), lambda _, builder, __, arguments: _vector(builder, arguments[0])


def _define(operation: Callable[..., Any], instruction: str) -> None:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = [_vector(builder, each) for each in arguments]
        return getattr(builder, instruction)(*operands, flags=("contract",))

    pairs = {(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)}
    type_callable(operation)(lambda _: lambda a, b: _LANES if (a, b) in pairs else None)
    for pair in pairs:
        lower_builtin(operation, *pair)(generate)


#: load(array, index) and store(array, index, value) reach from an element along its row, unchecked.
load: Callable[[Any, Any], Lanes] = intrinsic(_load)
store: Callable[[Any, Any, Lanes], None] = intrinsic(_store)
#: Of the square block that has this element in its first corner
columns: Callable[[Any, Any], tuple[Lanes, ...]] = intrinsic(_columns)
#: The same float in every lane
spread: Callable[[float], Lanes] = intrinsic(_spread)
_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
