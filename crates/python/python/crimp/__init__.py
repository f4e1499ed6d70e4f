"""Compact formats for integers and paths.

`ncrlite` holds sets of integers, `pfor` postings and columns, `quick4` short unsorted lists, and `pathdict` sets of
paths. Each is loaded on first use, and only the first three import NumPy.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from ._native import Error, __version__

if TYPE_CHECKING:
    from . import ncrlite, pathdict, pfor, quick4

__all__ = ["Error", "__version__", "ncrlite", "pathdict", "pfor", "quick4"]


def __getattr__(name: str) -> ModuleType:
    if name not in __all__:
        raise AttributeError(f"module 'crimp' has no attribute '{name}'")
    return importlib.import_module(f".{name}", __name__)


def __dir__() -> list[str]:
    return __all__
