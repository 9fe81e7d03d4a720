"""SciPy's BLAS and LAPACK, callable from cached kernels on blocks of larger arrays.

Each routine takes one tuple: its Fortran arguments, with scalars by value and each matrix as the
flat slice that starts at its first entry. Fortran sees our row-major blocks as their transposes.

SciPy may be built with integers of 32 or 64 bits. We pass 64, whose first bytes on a little-endian
machine are the same number in 32 bits, or the same letter.
"""

import sys
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.extending import get_cython_function_address, intrinsic

from lsmcore.errors import LsmError
from lsmcore.jit.internals import cgutils

if sys.byteorder != "little":
    raise LsmError("lsmcore's calls to BLAS need a little-endian machine.")

PLAIN, TRANSPOSED, UPPER, LEFT = (ord(letter) for letter in "NTUL")


def _routine(library: str, name: str) -> Any:
    symbol = f"lsmcore_{name}"
    binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    pointer = ir.IntType(8).as_pointer()

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        addresses, outputs = [], []
        values = cgutils.unpack_tuple(builder, arguments[0])
        for kind, value in zip(signature.args[0], values, strict=True):
            if isinstance(kind, types.Array):
                address = context.make_array(kind)(context, builder, value).data
                if isinstance(kind.dtype, types.Integer):  # LAPACK's info
                    wide = cgutils.alloca_once_value(builder, ir.IntType(64)(0))
                    outputs.append((wide, address, kind.dtype))
                    address = wide
            elif isinstance(kind, types.Integer):
                value = context.cast(builder, value, kind, types.int64)
                address = cgutils.alloca_once_value(builder, value)
            else:
                address = cgutils.alloca_once_value(builder, value)
            addresses.append(builder.bitcast(address, pointer))
        prototype = ir.FunctionType(ir.VoidType(), [pointer] * len(addresses))
        builder.call(cgutils.get_or_insert_function(builder.module, prototype, symbol), addresses)
        for wide, address, kind in outputs:
            narrow = builder.trunc(builder.load(wide), ir.IntType(32))
            builder.store(context.cast(builder, narrow, types.int32, kind), address)
        return context.get_dummy_value()

    def routine(typing_context: Any, arguments: Any) -> Any:
        return types.void(arguments), generate

    return intrinsic(routine)


gemv = _routine("blas", "dgemv")
gemm = _routine("blas", "dgemm")
syrk = _routine("blas", "dsyrk")
trsm = _routine("blas", "dtrsm")
potrf = _routine("lapack", "dpotrf")
