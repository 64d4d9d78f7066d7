"""Records with named fields, which Python lays out and compiled code reaches by their address."""

import ctypes
from types import SimpleNamespace
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

Record = Any


class Layout:
    """`layout.at(address)` and `layout.local()` are for compiled code, which must reach them by a global name.

    A `local` record is not cleared, and lasts until the function that asked for it returns.
    """

    def __init__(self, ints: str = "", floats: str = "", addresses: str = "", **arrays: int) -> None:
        """The fields lie in this order. `arrays` are of floats, with their lengths."""
        groups = ((ints, "i8"), (floats, "f8"), (addresses, "i8"))
        fields: list[Any] = [(name, kind) for names, kind in groups for name in names.split()]
        self.dtype = np.dtype(fields + [(name, "f8", count) for name, count in arrays.items()], align=True)
        self.size = size = self.dtype.itemsize
        dtype = self.dtype

        @intrinsic
        def at(_: Any, address: Any) -> Any:
            def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
                return builder.inttoptr(args[0], context.get_value_type(signature.return_type))

            return numba.from_dtype(dtype)(types.int64), generate

        @intrinsic
        def local(_: Any) -> Any:
            def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
                room = cgutils.alloca_once(builder, ir.DoubleType(), size // 8)
                return builder.bitcast(room, context.get_value_type(signature.return_type))

            return numba.from_dtype(dtype)(), generate

        self.at, self.local = at, local

    def new(self, **values: Any) -> Any:
        """An array of one record. Fields that are not named are 0."""
        record = np.zeros(1, self.dtype)
        for name, value in values.items():
            record[name] = value
        return record

    def read(self, address: int) -> Any:
        """A copy of the record at an address, for Python."""
        (record,) = np.frombuffer(ctypes.string_at(address, self.size), self.dtype)
        return SimpleNamespace(**dict(zip(self.dtype.names or (), record.tolist(), strict=True)))


@intrinsic
def address_of(_: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ptrtoint(args[0], ir.IntType(64))

    return types.int64(record), generate
