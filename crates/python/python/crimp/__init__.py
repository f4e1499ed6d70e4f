"""Compact formats for integers and paths.

`column` holds columns of integers and times, `ncrlite` sets of integers, `pfor` postings, `quick4` short unsorted lists,
and `pathdict` sets of paths. Each is loaded on first use, and all but `pathdict` import NumPy. The codecs for Zarr are in
`crimp.zarr` and `crimp.numcodecs`, which need those packages.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from ._native import Error, __version__

if TYPE_CHECKING:
    from . import column, ncrlite, pathdict, pfor, quick4

__all__ = ["Error", "__version__", "column", "ncrlite", "pathdict", "pfor", "quick4"]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(f"module 'crimp' has no attribute '{name}'")
    return importlib.import_module(f".{name}", __name__)


def __dir__() -> list[str]:
    return __all__
