"""Encoded data as callers have it."""

from mmap import mmap
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from numpy.typing import NDArray

Data: TypeAlias = "bytes | bytearray | memoryview | mmap | NDArray[Any]"


def stable(data: Data) -> bytes | memoryview:
    """The same bytes in place, or a copy if anyone could change them."""
    if type(data) is bytes:
        return data
    view = memoryview(data)  # type: ignore[arg-type, unused-ignore]
    if view.nbytes and view.c_contiguous and _is_frozen(view):
        return view.cast("B")
    return view.tobytes()


def _is_frozen(view: memoryview) -> bool:
    """A read-only view may lie over memory that is not, so this follows it to the owner."""
    while view.readonly:
        owner = view.obj
        if isinstance(owner, memoryview):
            view = owner
        elif not hasattr(owner, "__array_interface__"):
            return memoryview(owner).readonly
        else:
            # An array that owns its memory can be made writable again.
            try:
                view = memoryview(getattr(owner, "base", None))  # type: ignore[arg-type]
            except TypeError:
                return False
    return False
