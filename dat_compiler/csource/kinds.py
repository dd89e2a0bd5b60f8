"""The old names of c_types.py, until nothing imports them."""

from .c_types import IntType, Pointer, PointerType, StructType

Address = PointerType
Int = IntType
Struct = StructType
__all__ = ["Address", "Int", "Pointer", "Struct"]
