import os
import platform
import sys
import tempfile
from pathlib import Path

from benchmarks import (
    agreement,
    augmented,
    bar_finding,
    browser,
    canvas_commands,
    canvas_frames,
    corpus,
    crowd,
    editing,
    engraving,
    fan_out,
    faults,
    frames,
    fuzz,
    ink,
    library,
    takeover,
    telematic,
)
from tests.support.processes import Processes

BENCHMARKS = {
    "agreement": agreement.run,
    "takeover": takeover.run,
    "frames": frames.run,
    "objects": canvas_frames.run,
    "burst": canvas_commands.burst,
    "delay": canvas_commands.delay,
    "memory": canvas_commands.memory,
    "browser": browser.agreement,
    "opening": browser.opening,
    "crowd": crowd.run,
    "engraving": engraving.speed,
    "turning": engraving.turning,
    "rehearsal": editing.convergence,
    "edit": editing.delay,
    "undo": editing.undo,
    "ink": ink.run,
    "scans": library.scans,
    "listing": library.listing,
    "waiting": library.waiting,
    "bars": bar_finding.run,
    "signals": augmented.signals,
    "cursor": augmented.cursor,
    "far": agreement.far,
    "concert": telematic.run,
    "relay": fan_out.drawing,
    "ticks": fan_out.ticks,
    "idle": fan_out.idle,
    "campaign": faults.campaign,
    "soak": faults.soak,
    "fuzz": fuzz.run,
    "corpus": corpus.engraved,
    "roundtrip": corpus.round_trip,
}

names = sys.argv[1:] or list(BENCHMARKS)
if unknown := set(names) - set(BENCHMARKS):
    sys.exit(f"No benchmark {', '.join(unknown)}: there are {', '.join(BENCHMARKS)}.")
print(
    platform.system(),
    platform.machine(),
    f"{os.cpu_count()} cores, Python",
    platform.python_version(),
)
for name in names:
    print(f"\n== {name}")
    with tempfile.TemporaryDirectory() as folder, Processes(Path(folder), quiet=True) as processes:
        BENCHMARKS[name](processes)
