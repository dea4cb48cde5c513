"""Seeded faults on real processes, in network namespaces: Linux and root only.

SCORESYNC_SEED chooses the history. The baseline for memory is each process's own first minutes.
"""

import itertools
import os
import time

import numpy as np

from benchmarks.canvas_commands import megabytes
from tests.faults.history import FAULTS, History
from tests.faults.real_cluster import RealCluster
from tests.support.processes import Processes

SEED = int(os.environ.get("SCORESYNC_SEED", "1"))
ROUNDS, SOAK_MINUTES = 4, 20
_SECONDS = (0.25, 1, 3.5, 7)


def campaign(processes: Processes) -> None:
    cluster = RealCluster(processes, stands=3)
    history = History(cluster, SEED)
    for fault in FAULTS * ROUNDS:
        blows = history.suffer(fault, _SECONDS)
        print(f"  {blows}: as one after {history.mending_times[-1]:.2f} s")
    _report(cluster, history)


def soak(processes: Processes) -> None:
    """No process is killed, since a new one would hide what the old one had leaked."""
    cluster = RealCluster(processes, stands=3)
    history, started = History(cluster, SEED, [f for f in FAULTS if f != "kill"]), time.monotonic()
    readings = []
    for minute in itertools.count(2, 2):
        while time.monotonic() < started + 60 * minute:
            history.suffer(seconds=_SECONDS)
        readings.append([megabytes(node.pid) for node in cluster.nodes.values()])
        if minute >= SOAK_MINUTES:
            break
    _report(cluster, history)
    for name, sizes in zip(cluster.names, np.array(readings).T, strict=True):
        series = " ".join(f"{size:.0f}" for size in sizes)
        print(f"  {name}, MB every 2 minutes: {series} (last to first {sizes[-1] / sizes[0]:.2f})")


def _report(cluster: RealCluster, history: History) -> None:
    times, faults = history.mending_times, history.faults
    print(f"Seed {SEED}: {faults.total()} faults, {dict(faults)}")
    print(f"  one primary and one state after {np.median(times):.2f} s, at most {max(times):.2f}")
    print(f"  {len(cluster.acknowledged())} edits acknowledged, and each is there once")
