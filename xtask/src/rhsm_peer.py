"""Drives PyPI's rhsm for the conformance run and the benchmarks.

answer                          for each JSON line {"hex", "requests"} on standard input,
                                print a JSON line {"paths", "allowed"}
time-open PAYLOAD REQUEST...    print the least nanoseconds that opening takes
time-match PAYLOAD REQUEST...   print the least nanoseconds that all the requests take
"""

import json
import sys
import timeit
from collections.abc import Iterator
from pathlib import Path

from rhsm.pathtree import PATH_END, PathTree

Node = dict[str, list["Node"]]


def paths(node: Node, prefix: str) -> Iterator[str]:
    for word, children in node.items():
        if word == PATH_END:
            yield prefix
        else:
            for child in children:
                yield from paths(child, f"{prefix}/{word}")


def answer() -> None:
    for line in sys.stdin:
        case = json.loads(line)
        tree = PathTree(bytes.fromhex(case["hex"]))
        allowed = [tree.match_path(request) for request in case["requests"]]
        print(json.dumps({"paths": list(paths(tree.path_tree, "")), "allowed": allowed}))


def measure(task: str, payload: bytes, requests: list[str]) -> None:
    match_path = PathTree(payload).match_path
    assert all(map(match_path, requests))
    work = {"time-open": lambda: PathTree(payload), "time-match": lambda: all(map(match_path, requests))}
    print(min(timeit.repeat(work[task], number=1, repeat=40)) * 1e9)


if sys.argv[1] == "answer":
    answer()
else:
    measure(sys.argv[1], Path(sys.argv[2]).read_bytes(), sys.argv[3:])
