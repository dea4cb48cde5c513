"""This machine's own clock: steady, fine-grained, and still counting while the machine sleeps."""

import sys
import time

if sys.platform == "linux":

    def local_time() -> float:
        return time.clock_gettime(time.CLOCK_BOOTTIME)

elif sys.platform == "darwin":

    def local_time() -> float:
        return time.clock_gettime(time.CLOCK_MONOTONIC_RAW)

else:
    # Before Python 3.13, time.monotonic() on Windows moves in steps of 15.6 ms.
    local_time = time.perf_counter


def local_and_wall_time() -> tuple[float, float]:
    """Both clocks at one instant: read again if the thread was interrupted between them."""
    for _ in range(5):
        before, wall, after = local_time(), time.time(), local_time()
        if after - before < 20e-6:
            break
    return (before + after) / 2, wall
