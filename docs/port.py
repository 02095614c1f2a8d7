"""A reference port of specification.md, written from that page alone.

Usage: port.py FILE

Checks the answers that the Java code recorded in FILE, a JSON list of
{"strategy": name, "nodes": [{"id", "weight"}], "fingerprint": hex, "orders": {key: [id]}}.
Needs Python 3.11 and the xxhash module. It favours clarity over speed and has no custom KeyHash.
"""

import json
import math
import re
import struct
import sys
from bisect import bisect_left
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from xxhash import xxh3_64_intdigest as H


class Node(NamedTuple):
    id: str
    weight: float


def mix(s: int, i: int) -> int:
    """Output i of SplitMix64."""
    z = (s + (i + 1) * 0x9E3779B97F4A7C15) % 2**64
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB % 2**64
    return z ^ (z >> 31)


def members(nodes: Iterable[Node]) -> tuple[Node, ...]:
    """The nodes that take part, in the order that breaks ties: by UTF-16 code unit."""
    return tuple(sorted((n for n in nodes if n.weight > 0), key=lambda n: n.id.encode("utf-16-be")))


def arrival_time(rank: int, ranks: int, weight: float) -> float:
    # math.log is the platform's, so it may differ from fdlibm's in the last bit.
    return -math.log(1 - (rank + 0.5) / ranks) / min(max(weight, 1e-290), 1e290)


def rendezvous_rank(key_hash: int, seed: int) -> int:
    x = key_hash ^ seed
    return ((x % 2**32) * ((x >> 32) | 1) % 2**32) >> 1


def table_rank(key_hash: int, seed: int, slots: int) -> int:
    bits = slots.bit_length() - 1
    x = ((key_hash % slots) ^ seed) * ((seed >> 32) | 1) % slots
    y = x ^ (x >> math.ceil(bits / 2))
    return y * (mix(seed, 0) | 1) % slots


@lru_cache(maxsize=1)
def ring_points(live: tuple[Node, ...], points_per_weight: int) -> list[tuple[int, int]]:
    """Every point as (value, position of its node), sorted."""
    points: list[tuple[int, int]] = []
    for position, node in enumerate(live):
        # Python's round() would take a half to the even neighbour.
        count = max(1, math.floor(node.weight * points_per_weight + 0.5))
        seed = H(node.id.encode())
        points.extend((mix(seed, i), position) for i in range(count))
    return sorted(points)


def preference_order(strategy: str, nodes: Iterable[Node], key: bytes) -> list[str]:
    """The ids of the nodes for key, owner first. strategy is a name such as "ring(160)"."""
    live, key_hash = members(nodes), H(key)
    if match := re.fullmatch(r"ring\(([1-9][0-9]*)\)", strategy):
        points = ring_points(live, int(match[1]))
        start = bisect_left(points, key_hash, key=lambda point: point[0])
        met = dict.fromkeys(position for _, position in points[start:] + points[:start])
        return [live[position].id for position in met]

    seeds = [H(node.id.encode()) for node in live]
    if strategy == "rendezvous":
        size = 2**31
        ranks = [rendezvous_rank(key_hash, seed) for seed in seeds]
    elif match := re.fullmatch(r"rendezvous-table\(([1-9][0-9]*)\)", strategy):
        size = int(match[1])
        if size.bit_count() != 1 or not 2**4 <= size <= 2**24:
            raise ValueError(f"{strategy}: slots must be a power of two from 2^4 to 2^24")
        ranks = [table_rank(key_hash, seed, size) for seed in seeds]
    else:
        raise ValueError(f"unknown strategy {strategy!r}")
    times = {node.id: arrival_time(rank, size, node.weight) for node, rank in zip(live, ranks)}
    return sorted(times, key=lambda node_id: times[node_id])  # Stable: ties keep the node order.


def fingerprint(strategy: str, nodes: Iterable[Node]) -> str:
    """The placement's fingerprint, as 16 hexadecimal digits."""
    live = members(nodes)
    ids = [node.id for node in live]
    lines = [strategy]
    lines += [f"{n.id.encode().hex()} {struct.pack('>d', n.weight).hex()}" for n in live]
    for i in range(64):
        if order := preference_order(strategy, live, f"probe-{i}".encode()):
            lines.append(str(ids.index(order[0])))
    text = "".join(line + "\n" for line in lines)
    return f"{H(text.encode()):016x}"


def check(file: Path) -> str:
    """Compares a recording with this port. Raises ValueError at the first difference."""
    cases = json.loads(file.read_text(encoding="utf-8"))
    if not cases:
        raise ValueError("holds no cases")
    for number, case in enumerate(cases, start=1):
        strategy = case["strategy"]
        nodes = [Node(node["id"], float(node["weight"])) for node in case["nodes"]]
        where = f"case {number}, {strategy}"
        if not case["orders"]:
            raise ValueError(f"{where}: holds no orders")
        for key, recorded in case["orders"].items():
            if (order := preference_order(strategy, nodes, key.encode())) != recorded:
                raise ValueError(f"{where}, key {key!r}: recorded {recorded}, computed {order}")
        if (ours := fingerprint(strategy, nodes)) != (theirs := case["fingerprint"]):
            raise ValueError(f"{where}, fingerprint: recorded {theirs}, computed {ours}")
    orders = sum(len(case["orders"]) for case in cases)
    return f"{orders} orders and {len(cases)} fingerprints match"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: port.py FILE")
    try:
        print(check(Path(sys.argv[1])))
    except (OSError, ValueError) as error:
        sys.exit(f"{sys.argv[1]}: {error}")
    except (AttributeError, KeyError, TypeError) as error:
        sys.exit(f"{sys.argv[1]}: not a recording: {error!r}")
