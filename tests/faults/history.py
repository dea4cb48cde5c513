"""A seeded history of faults, for a cluster of nodes that may be real or virtual.

Everybody edits all through it. After each fault is mended, the cluster must come back to one
primary and one state, with every acknowledged edit in it once.
"""

import hashlib
import random
from collections import Counter
from typing import NamedTuple

from msgspec.structs import replace

from tests.support import wire

SCORE = b'{[\\meter<"4/4"> \\tempo<"Lento", "1/4=10"> c d e f g a b c2]}'
FAULTS = ("kill", "freeze", "cut off", "stall a reader", "flood", "fill the disk")
COMMANDS = (("/Control/Play",), ("/Control/Pause",), ("/Control/Seek", 0.3), ("/Control/Reset",))
_NOTES = [f"p1m{bar}n{note}" for bar in (1, 2) for note in (1, 2, 3, 4)]
_STEP, _MOST_SECONDS_TO_MEND = 0.25, 40


class Observation(NamedTuple):
    """What one node believes."""

    health: str
    state: str
    tokens: list[str]
    clock: float
    """The session's time, less the true time."""


def sight_of(session_view, local_time, true_time):
    state = session_view.states[-1]
    board, ink = (
        sorted((write.table, write.key, bytes(write.value)) for write in each.writes())
        for each in (state.board, state.ink)
    )
    whole = repr((replace(state, board=board, ink=ink), session_view.journal.tip))
    return Observation(
        session_view.connection.health,
        hashlib.sha256(whole.encode()).hexdigest(),
        [page.record.token for page in session_view.journal.records],
        session_view.at(local_time).session_time - true_time,
    )


def bad_packet(chance):
    """Noise, or a real message with a byte changed and its end cut off."""
    address = chance.choice(("/Control/Seek", "/Server/RegisterDevice", "/Sync/Join", "/Edit/add"))
    real = bytearray(wire.bundle(None, wire.packet(address, "word", 1.5, b"{]")))
    real[chance.randrange(len(real))] = chance.randrange(256)
    return chance.choice((chance.randbytes(chance.randrange(1, 200)), bytes(real[:-2])))


class History:
    def __init__(self, cluster, seed, kinds=FAULTS):
        self._cluster, self._chance, self._kinds = cluster, random.Random(seed), kinds
        self.faults, self.mending_times = Counter(), []

    def suffer(self, fault=None, seconds=(0.25, 1, 3.5)):
        """One fault, with a second on top of it now and then. Most fall on the primary."""
        cluster, chance = self._cluster, self._chance
        names, leaders = cluster.names, [n for n, s in cluster.sights().items() if _leads(s)]
        first = chance.choice(leaders * len(names) + names)
        blows = {first: fault or chance.choice(self._kinds)}
        if chance.random() < 0.3:
            blows.setdefault(chance.choice(names), chance.choice(self._kinds))
        mends = []
        for name, blow in blows.items():
            self._work(_STEP)
            mends.append(getattr(cluster, blow.replace(" ", "_"))(name))
            self.faults[blow] += 1
        self._work(chance.choice(seconds))
        for mend in mends:
            mend()
        self._check(blows)
        return blows

    def _work(self, seconds):
        cluster, chance = self._cluster, self._chance
        for _ in range(round(seconds / _STEP)):
            if chance.random() < 0.5:
                # The undoing keeps the score at one size, however long this goes on.
                is_undo = chance.random() < 0.55
                words = ["undo"] if is_undo else ["add", chance.choice(_NOTES), "text", "x"]
                cluster.ask(chance.choice(cluster.names), words)
            elif chance.random() < 0.5:
                cluster.send(chance.choice(cluster.names), chance.choice(COMMANDS))
            cluster.run(_STEP)

    def _check(self, blows):
        cluster, waited = self._cluster, 0.0
        while problem := self._problem():
            assert waited < _MOST_SECONDS_TO_MEND, f"after {blows}: {problem}"
            cluster.run(_STEP)
            waited += _STEP
        self.mending_times.append(waited)

    def _problem(self):
        acknowledged, sights = self._cluster.acknowledged(), self._cluster.sights()
        healths = {name: observation.health for name, observation in sights.items()}
        if sorted(healths.values()) != ["good"] * (len(self._cluster.names) - 1) + ["leading"]:
            return f"not one primary: {healths}"
        if len({observation.state for observation in sights.values()}) > 1:
            return "the states differ"
        clocks = [observation.clock for observation in sights.values()]
        if max(clocks) - min(clocks) > 0.005:
            return f"the clocks differ: {clocks}"
        tokens = next(iter(sights.values())).tokens
        assert len(tokens) == len(set(tokens)), "an edit is there twice"
        lost = acknowledged - set(tokens)
        return lost and f"{len(lost)} acknowledged edits are lost"


def _leads(observation):
    return observation.health == "leading"
