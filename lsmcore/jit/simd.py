"""SIMD vectors of doubles, which kernels hold in registers.

Numba's own loops over short rows go through memory, which makes the two passes that dominate a
large run three to eight times slower. LLVM splits a vector to fit the processor's registers.

Vectors take + − × and ÷, also with a number on the left, and a product is fused into a sum. A
width must be a constant. Arrays must be contiguous, and may be in single precision. An index into
a flat array counts entries; into one of shape (n, width), rows. Bounds are not checked.
"""

import operator
from typing import Any

from llvmlite import binding, ir
from numba import extending, types

from lsmcore.jit.internals import cgutils

HAS_AVX512 = bool(binding.get_host_cpu_features().get("avx512f"))
Vector = Any

_intrinsic: Any = extending.intrinsic(prefer_literal=True)  # callers do not pass the context
_NUMBER, _INDEX = ir.DoubleType(), ir.IntType(32)


class _VectorType(types.Type):
    def __init__(self, width: int) -> None:
        super().__init__(name=f"lsmcore.Vector{width}")
        self.width, self.ir = width, ir.VectorType(_NUMBER, width)


@extending.register_model(_VectorType)
class _VectorModel(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, kind.ir)


def _entry(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(kind)(context, builder, array).data, [index])


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, width: int) -> Any:
    start = builder.mul(index, index.type(width if kind.ndim == 2 else 1))
    stored = ir.VectorType(context.get_data_type(kind.dtype), width)
    return builder.bitcast(_entry(context, builder, kind, array, start), stored.as_pointer())


def _broadcast(builder: Any, vector: Any, number: Any) -> Any:
    first = builder.insert_element(vector(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, vector.count)(None))


def _reduce(builder: Any, name: str, arguments: list[Any], fastmath: str) -> Any:
    prototype = ir.FunctionType(_NUMBER, [each.type for each in arguments])
    name = f"llvm.vector.reduce.{name}.v{arguments[-1].type.count}f64"
    function = cgutils.get_or_insert_function(builder.module, prototype, name)
    return builder.call(function, arguments, fastmath=[fastmath])


@_intrinsic
def load(typing_context: Any, array: Any, index: Any, width: Any) -> Any:
    kind = _VectorType(width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        source = _address(context, builder, array, arguments[0], arguments[1], kind.width)
        vector = builder.load(source, align=array.dtype.bitwidth // 8)
        return vector if vector.type == kind.ir else builder.fpext(vector, kind.ir)

    return kind(array, types.int64, width), generate


@_intrinsic
def store(typing_context: Any, array: Any, index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target = _address(context, builder, array, arguments[0], arguments[1], vector.width)
        numbers = arguments[2]
        if array.dtype == types.float32:
            numbers = builder.fptrunc(numbers, ir.VectorType(ir.FloatType(), vector.width))
        builder.store(numbers, target, align=array.dtype.bitwidth // 8)
        return context.get_dummy_value()

    return types.void(array, types.int64, vector), generate


@_intrinsic
def broadcast(typing_context: Any, number: Any, width: Any) -> Any:
    kind = _VectorType(width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _broadcast(builder, kind.ir, arguments[0])

    return kind(types.float64, width), generate


@_intrinsic
def gather(typing_context: Any, array: Any, indices: Any, start: Any, width: Any) -> Any:
    """array[indices[start : start + width]], for unsigned indices."""
    kind = _VectorType(width.literal_value)

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        places = _entry(context, builder, indices, arguments[1], arguments[2])
        vector = kind.ir(ir.Undefined)
        for lane in map(_INDEX, range(kind.width)):
            place = builder.zext(builder.load(builder.gep(places, [lane])), cgutils.intp_t)
            entry = builder.load(_entry(context, builder, array, arguments[0], place))
            vector = builder.insert_element(vector, entry, lane)
        return vector

    return kind(array, indices, types.int64, width), generate


@_intrinsic
def inner(typing_context: Any, one: Any, other: Any) -> Any:
    """The sum of the products."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _reduce(builder, "fadd", [_NUMBER(-0.0), builder.fmul(*arguments)], "reassoc")

    return types.float64(one, one), generate


@_intrinsic
def extremes(typing_context: Any, vector: Any) -> Any:
    """The lowest and the highest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        found = [_reduce(builder, name, arguments, "nnan") for name in ("fmin", "fmax")]
        return context.make_tuple(builder, signature.return_type, found)

    return types.UniTuple(types.float64, 2)(vector), generate


@_intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Ask for an entry to be brought into the cache. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_entry(context, builder, array, *arguments), cgutils.voidptr_t)
        prototype = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] + [_INDEX] * 3)
        hint = cgutils.get_or_insert_function(builder.module, prototype, "llvm.prefetch.p0")
        builder.call(hint, [address, _INDEX(0), _INDEX(2), _INDEX(1)])  # read, into L2, data
        return context.get_dummy_value()

    return types.void(array, types.int64), generate


def _define(operation: Any, instruction: str) -> None:
    """For a vector, or a number, on the left of a vector."""

    @extending.type_callable(operation)
    def kind(typing_context: Any) -> Any:
        return lambda one, other: (
            other if isinstance(other, _VectorType) and one in (other, types.float64) else None
        )

    @extending.lower_builtin(operation, _VectorType, _VectorType)
    @extending.lower_builtin(operation, types.float64, _VectorType)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one, other = arguments
        one = one if one.type == other.type else _broadcast(builder, other.type, one)
        return getattr(builder, instruction)(one, other, flags=["contract"])


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
