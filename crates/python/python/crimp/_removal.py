"""Checks that removing paths from a set really stops it from allowing them."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from ._native import Error

# A trie of paths. A node maps each segment to the next node, and all `$` variables share one child.
_Node: TypeAlias = dict[str, "_Node"]
_VARIABLE = "$"
# No segment is empty, so this key can mark the node at which a path ends.
_END = ""


def check_removed(kept: set[str], removed: set[str], stored: set[str]) -> None:
    """Raises an error if the paths `kept` allow a request for a path in `removed`.

    A kept path may lie below a removed one that was `stored`, because that narrows the set. If the removed path was not
    stored, removing it changed nothing, although the caller meant to deny what is below it.
    """
    root = _trie(kept)
    for path in sorted(removed):
        nodes = [root]
        for segment in path[1:].split("/"):
            nodes = [child for node in nodes for child in _children(node, segment)]
            if any(_END in node for node in nodes):
                raise _still_allowed(path, "a path that remains also matches it")
        if nodes and path not in stored:
            raise _still_allowed(path, "paths below it remain")


def _trie(paths: Iterable[str]) -> _Node:
    root: _Node = {}
    for path in paths:
        node = root
        for segment in path[1:].split("/"):
            node = node.setdefault(_VARIABLE if segment.startswith("$") else segment, {})
        node[_END] = {}
    return root


def _children(node: _Node, segment: str) -> Iterator[_Node]:
    """Yields the children that some segment of a request could match together with `segment`."""
    # In a certificate of version 1, a variable may follow a literal start, as in `el$v`.
    start, variable, _ = segment.partition("$")
    names = [name for name in node if name != _VARIABLE and name.startswith(start)] if variable else [segment]
    return (node[name] for name in [*names, _VARIABLE] if name in node)


def _still_allowed(path: str, reason: str) -> Error:
    return Error(
        f"requests for {path} would still be allowed, because {reason}; "
        "to compare the paths as plain strings, convert both sets with set()"
    )
