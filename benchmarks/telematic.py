"""The concert of three sites, with Hamburg unplugged halfway. Linux and root only.

The baseline for agreement over such links is in `far`.
"""

import time

import numpy as np

from tests.support.concert import Concert
from tests.support.processes import ROOT, Processes

TUNING_UP_SECONDS, HALF_SECONDS = 30, 60


def run(processes: Processes) -> None:
    score, started = ROOT / "scoresync" / "demos" / "estuary.dsz", time.monotonic()
    concert = Concert(processes, score)
    megabytes, seconds = score.stat().st_size / 1e6, time.monotonic() - started
    print(f"All have joined and fetched {megabytes:.1f} MB after {seconds:.0f} s")
    time.sleep(TUNING_UP_SECONDS)
    concert.send("Perth", "/Control/Play")
    time.sleep(HALF_SECONDS)
    false_takeovers = sum("Taking over" in stand.output for stand in concert.stands.values())
    unplugged = time.monotonic()
    concert.unplug_hamburg()
    regrouped = time.monotonic() - unplugged
    time.sleep(HALF_SECONDS)
    gaps = 1000 * concert.gaps()
    median, high, most = np.percentile(gaps, (50, 99, 100))
    print(f"Widest gap of the three: median {median:.2f}  p99 {high:.2f}  max {most:.2f} ms")
    print(f"  at the start {gaps[0]:.2f} ms; false takeovers {false_takeovers}")
    print(f"  Perth follows Stanford {regrouped:.1f} s after Hamburg is unplugged")
    positions = ([frame["position"] for frame in s.frames()] for s in concert.stands.values())
    print(f"  steps backwards: {sum((np.diff(each) < 0).sum() for each in positions)}")
    ticks = concert.patch.output.count("/Tick")
    print(f"  Perth's patch heard {ticks} ticks in {len(gaps) / 60:.0f} s")
