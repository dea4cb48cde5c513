"""From the loss of the server to the patch being told, with a real `serve` and three `play`s.

The baseline is the app's only sign of trouble: a plain socket to the server, waiting to close.
"""

import signal
import socket
import time

import numpy as np

from tests.support import scores
from tests.support.processes import Processes
from tests.support.sockets import UdpPatch

ROUNDS = 8
WATCH_SECONDS = 2.5


def run(processes: Processes) -> None:
    study = scores.package(processes.folder / "study.dsz", scores.content(duration=600))
    for name, fault in (("kill", signal.SIGKILL), ("freeze", signal.SIGSTOP)):
        told, closed, moved = (
            1000 * np.array([_round(processes, study, fault) for _ in range(ROUNDS)]).T
        )
        print(f"{name}, {ROUNDS} times:")
        print(f"  patch told after   median {np.median(told):6.1f}  max {told.max():6.1f} ms")
        if np.isfinite(closed).all():
            ratio = np.median(told) / np.median(closed)
            print(f"  bare socket closes median {np.median(closed):6.1f} ms (ratio {ratio:.1f})")
        else:
            print(f"  bare socket notices nothing in {WATCH_SECONDS} s")
        print(f"  largest movement of any screen {moved.max():.3f} ms")


def _round(processes: Processes, study: object, fault: int) -> tuple[float, float, float]:
    server = processes.serve(study)
    stands = [processes.play("--connect", server.address) for _ in range(3)]
    server.says(r"(?s)(joined.*){3}")
    with UdpPatch(server.port) as patch:
        patch.send("/Control/Play")
        patch.hears("/Tick", 2)
        with socket.create_connection(("127.0.0.1", server.port), WATCH_SECONDS) as bare:
            bare.recv(999)
            time.sleep(np.random.default_rng().uniform(0, 0.25))
            before = [stand.starts()[-1] for stand in stands]
            lost_at = time.time()
            server.send_signal(fault)
            try:
                bare.recv(999)
                closed = time.time() - lost_at
            except TimeoutError:
                closed = np.inf
        told = patch.hears("/External/NewServer").time - lost_at
        time.sleep(max(lost_at + WATCH_SECONDS - time.time(), 0))
    pairs = zip(stands, before, strict=True)
    moved = max(np.abs(stand.starts(lost_at) - start).max() for stand, start in pairs)
    for process in (*stands, server):
        process.kill()
    return told, closed, moved
