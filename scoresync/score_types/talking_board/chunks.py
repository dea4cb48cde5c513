"""`/Renderer/InitData`: a plan in pieces, for and from iPads."""

from collections.abc import Mapping
from itertools import chain, pairwise
from typing import NamedTuple

from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError
from scoresync.score_types.talking_board.plan import RINGS, Plan, Solo, Waypoint

ADDRESS, REQUEST = "/Renderer/InitData", "/Renderer/DataRequest"
_OF_BACKGROUND, _OF_RING, _OF_SOLOS = 50, 100, 50
_HEAD = 13
_MOST = 10**9


class Chunk(NamedTuple):
    number: int
    is_last: bool
    plan_number: int
    part: Plan


def messages(plan: Plan, kind: str, plan_number: int) -> list[Message]:
    lists: list[tuple[tuple[int, ...], ...]] = [plan.background, *plan.rings, plan.solos]
    sizes = (_OF_BACKGROUND, *[_OF_RING] * RINGS, _OF_SOLOS)
    count = max(-(-len(items) // size) for items, size in zip(lists, sizes, strict=True))
    chunks = []
    for n in range(count):
        parts = [items[n * size :][:size] for items, size in zip(lists, sizes, strict=True)]
        background, *rings, solos = map(len, parts)
        head = (n, int(n == count - 1), plan_number, background, RINGS, solos, *rings)
        chunks.append(
            Message(ADDRESS, (kind, *head, *(v for p in parts for item in p for v in item)))
        )
    return chunks


def parse(incoming: Message) -> Chunk:
    numbers = [
        arguments.within(incoming, index, "a number of the plan", -_MOST, _MOST)
        for index in range(1, max(len(incoming.args), _HEAD))
    ]
    number, is_last, plan_number, background, rings, solos, *counts = numbers[: _HEAD - 1]
    length = _HEAD + 4 * (background + sum(counts)) + 3 * solos
    if (
        rings != RINGS
        or min(number, background, solos, *counts) < 0
        or length != len(incoming.args)
    ):
        raise ProtocolError(
            f"{ADDRESS}: expected {RINGS} rings and, by its counts, {length} arguments"
        )
    rest = iter(numbers[_HEAD - 1 :])
    first, *others = (
        tuple(Waypoint(*(next(rest) for _ in range(4))) for _ in range(count))
        for count in (background, *counts)
    )
    soloists = tuple(Solo(*(next(rest) for _ in range(3))) for _ in range(solos))
    return Chunk(number, is_last == 1, plan_number, Plan(first, tuple(others), soloists))


def joined(chunks: Mapping[str, Chunk]) -> Plan | None:
    """None until all have come, and for a plan that runs backwards."""
    ordered = sorted(chunks.values())
    if not ordered or not ordered[-1].is_last or ordered[-1].number != len(ordered) - 1:
        return None
    parts = [chunk.part for chunk in ordered]
    plan = Plan(
        tuple(chain(*(part.background for part in parts))),
        tuple(tuple(chain(*(part.rings[ring] for part in parts))) for ring in range(RINGS)),
        tuple(sorted(chain(*(part.solos for part in parts)))),
    )
    paths = (plan.background, *plan.rings)
    runs_on = all(a.time <= b.time for path in paths for a, b in pairwise(path))
    return plan if runs_on and all(paths) else None
