"""Rows of numbers that kernels hold in vector registers.

Numba's own loops over such rows go through memory, which makes the two passes that dominate a
large run three to eight times slower. LLVM splits a row to fit whatever vectors the processor has.
Rows take + − × and ÷. Arrays must be contiguous, and bounds are not checked.
"""

import operator
from typing import Any

from llvmlite import binding, ir
from numba import extending
from numba.core import cgutils, types
from numba.extending import models, register_model

# lsmcore.jit.compiler watches this file, because kernels contain it.

intrinsic: Any = extending.intrinsic  # callers do not pass the typing context

_NUMBER, _INDEX = ir.DoubleType(), ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self, width: int) -> None:
        super().__init__(name=f"lsmcore.Lanes{width}")
        self.width = width


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(_NUMBER, kind.width))


def accessors(width: int, stride: int) -> tuple[Any, Any, Any]:
    """`load`, `store` and `filled`, for rows that start at every `stride`-th entry of an array.

    The array may be in single precision. Rows are always in double.
    """
    kind, vector = _Lanes(width), ir.VectorType(_NUMBER, width)

    def address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        start = builder.mul(arguments[1], arguments[1].type(stride))
        stored = ir.VectorType(context.get_data_type(signature.args[0].dtype), width)
        return builder.bitcast(builder.gep(data, [start]), stored.as_pointer())

    @intrinsic
    def load(typing_context: Any, array: Any, row: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            source = address(context, builder, signature, arguments)
            lanes = builder.load(source, align=array.dtype.bitwidth // 8)
            return lanes if lanes.type == vector else builder.fpext(lanes, vector)

        return kind(array, types.int64), generate

    @intrinsic
    def store(typing_context: Any, array: Any, row: Any, lanes: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            target, numbers = address(context, builder, signature, arguments), arguments[2]
            if array.dtype == types.float32:
                numbers = builder.fptrunc(numbers, ir.VectorType(ir.FloatType(), width))
            builder.store(numbers, target, align=array.dtype.bitwidth // 8)
            return context.get_dummy_value()

        return types.void(array, types.int64, kind), generate

    @intrinsic
    def filled(typing_context: Any, number: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return _splat(builder, vector, arguments[0])

        return kind(types.float64), generate

    return load, store, filled


def gatherer(width: int) -> Any:
    """`gather`, which gives an array's entries at one row of unsigned indices."""

    @intrinsic
    def gather(typing_context: Any, array: Any, indices: Any, row: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            data = context.make_array(array)(context, builder, arguments[0]).data
            places = context.make_array(indices)(context, builder, arguments[1]).data
            places = builder.gep(places, [builder.mul(arguments[2], cgutils.intp_t(width))])
            lanes = ir.VectorType(_NUMBER, width)(ir.Undefined)
            for lane in map(_INDEX, range(width)):
                place = builder.zext(builder.load(builder.gep(places, [lane])), cgutils.intp_t)
                entry = builder.load(builder.gep(data, [place]))
                lanes = builder.insert_element(lanes, entry, lane)
            return lanes

        return _Lanes(width)(array, indices, types.int64), generate

    return gather


def _define(operation: Any, instruction: str) -> None:
    @extending.type_callable(operation)
    def kind(typing_context: Any) -> Any:
        return lambda one, other: one if isinstance(one, _Lanes) and one == other else None

    @extending.lower_builtin(operation, _Lanes, _Lanes)
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=["contract"])


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")

# The solves take an array as (n, BLOCK).
BLOCK = 32
load, store, filled = accessors(BLOCK, stride=BLOCK)
# Four rows of this width fit the processor's vector registers. No result depends on it.
STRIP = 32 if binding.get_host_cpu_features().get("avx512f") else 8


def _splat(builder: Any, vector: Any, number: Any) -> Any:
    first = builder.insert_element(vector(ir.Undefined), number, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, vector.count)(None))


def _call(builder: Any, name: str, returns: Any, arguments: list[Any], *fastmath: str) -> Any:
    """One of LLVM's own functions, at the width of the last argument."""
    prototype = ir.FunctionType(returns, [each.type for each in arguments])
    name = f"llvm.{name}.v{arguments[-1].type.count}f64"
    function = cgutils.get_or_insert_function(builder.module, prototype, name)
    return builder.call(function, arguments, fastmath=fastmath)


def _fused(builder: Any, lanes: Any, factor: Any, other: Any) -> Any:
    return _call(
        builder, "fmuladd", lanes.type, [_splat(builder, lanes.type, factor), other, lanes]
    )


@intrinsic
def plus_multiple(typing_context: Any, lanes: Any, factor: Any, other: Any) -> Any:
    """lanes + factor · other."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _fused(builder, *arguments)

    return lanes(lanes, types.float64, lanes), generate


@intrinsic
def minus_multiple(typing_context: Any, lanes: Any, factor: Any, other: Any) -> Any:
    """lanes − factor · other. The sign is free here, but on the factor costs two instructions."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _fused(builder, arguments[0], arguments[1], builder.fneg(arguments[2]))

    return lanes(lanes, types.float64, lanes), generate


@intrinsic
def inner(typing_context: Any, lanes: Any, other: Any) -> Any:
    """The sum of the products."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        terms = [_NUMBER(-0.0), builder.fmul(*arguments)]
        return _call(builder, "vector.reduce.fadd", _NUMBER, terms, "reassoc")

    return types.float64(lanes, lanes), generate


@intrinsic
def extremes(typing_context: Any, lanes: Any) -> Any:
    """The lowest and the highest."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        names = "vector.reduce.fmin", "vector.reduce.fmax"
        found = [_call(builder, name, _NUMBER, arguments, "nnan") for name in names]
        return context.make_tuple(builder, signature.return_type, found)

    return types.UniTuple(types.float64, 2)(lanes), generate


@intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Ask for an entry to be brought into the cache. Any index is harmless."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        prototype = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] + [_INDEX] * 3)
        hint = cgutils.get_or_insert_function(builder.module, prototype, "llvm.prefetch.p0")
        builder.call(hint, [address, _INDEX(0), _INDEX(2), _INDEX(1)])  # read, into L2, data
        return context.get_dummy_value()

    return types.void(array, types.int64), generate
