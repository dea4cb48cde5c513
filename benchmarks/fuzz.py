"""Changed input for every parser, for SCORESYNC_FUZZ_SECONDS each. Not on Windows."""

import io
import itertools
import logging
import os
import random
import resource
import signal
import time
import traceback
import warnings
from contextlib import redirect_stderr
from pathlib import Path

from tests.fuzz.targets import TARGETS, is_refused
from tests.support.processes import Processes

SECONDS = float(os.environ.get("SCORESYNC_FUZZ_SECONDS", "60"))
FIRST_SEED = int(os.environ.get("SCORESYNC_SEED", "0"))
_HANG_SECONDS, _MOST_BYTES = 5, 6 * 2**30


class Hang(BaseException):
    """No guard may catch it."""


def run(processes: Processes, targets=TARGETS) -> None:
    def hang(*_: object) -> None:
        raise Hang

    signal.signal(signal.SIGALRM, hang)
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    warnings.simplefilter("error", RuntimeWarning)
    logging.disable(logging.WARNING)
    for target in targets:
        faults, read, until = {}, 0, time.monotonic() + SECONDS
        for seed in itertools.count(FIRST_SEED):
            try:
                signal.alarm(_HANG_SECONDS)
                with redirect_stderr(io.StringIO()):  # warnings would bury the report
                    read += not is_refused(target, random.Random(seed))
            except (Exception, Hang) as error:
                faults.setdefault(_kind(error), seed)
            finally:
                signal.alarm(0)
            if time.monotonic() > until:
                break
        count = seed + 1 - FIRST_SEED
        print(f"{target.__name__}: {count} inputs, {read} read, {len(faults)} kinds of fault")
        for kind, seed in faults.items():
            print(f"  seed {seed}: {kind}")


def _kind(error: BaseException) -> str:
    while isinstance(error, AssertionError) and error.__context__:
        error = error.__context__
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame for frame in frames if "scoresync" in Path(frame.filename).parts] or frames
    places = (f"{Path(frame.filename).name}:{frame.lineno}" for frame in ours[-3:])
    return f"{type(error).__name__} at {' > '.join(places)}"
