"""How closely screens agree over jittery links, on clocks that are hours apart and drifting.

Each stand is a process with a real node on real sockets, behind a relay that delays every
segment. Beside it, on the same clock and relay, a plain device starts a
timer when Play arrives, as the app does. All of them note their position at the same instants of
this machine's own clock.
"""

import asyncio
import json
import random
import sys
import threading
import time
from pathlib import Path

import numpy as np

from scoresync.net.node_thread import NodeThread
from scoresync.protocol.endpoints import Endpoint
from scoresync.session.config import NodeConfig
from scoresync.stores.open_packages import OpenPackages
from scoresync.stores.package_store import PackageStore
from scoresync.timing.local import local_time
from tests.support import scores
from tests.support.processes import ROOT, Processes, eventually
from tests.support.sockets import TcpPeer, UdpPatch

SECONDS, FRAMES_A_SECOND = 120, 60
NEAR, FAR = (0.001, 0.010), (0.150, 0.190)
"""The least and most delay, each way."""
CLOCKS = ((3 * 3600, 100e-6), (-5 * 3600, -100e-6), (11 * 3600, 100e-6), (0, -100e-6))


def far(processes: Processes) -> None:
    run(processes, FAR, tuning_up=30)


def run(processes: Processes, delays=NEAR, tuning_up: float = 2) -> None:
    study = scores.package(processes.folder / "study.dsz", scores.content(duration=600))
    server = processes.serve(study)
    relay = start_relay(server.port, delays)
    results = [processes.folder / f"stand-{n}.json" for n in range(len(CLOCKS))]
    stands = [
        processes.start(sys.executable, "-m", __name__, relay, *clock, result, cwd=ROOT)
        for clock, result in zip(CLOCKS, results, strict=True)
    ]
    server.says(rf"(?s)(joined.*){{{2 * len(CLOCKS)}}}")
    time.sleep(tuning_up)
    with UdpPatch(server.port) as patch:
        patch.send("/Control/Play")
    for stand in stands:
        assert stand.wait(SECONDS + 30) == 0, stand.output

    logs = [json.loads(result.read_text()) for result in results]
    shared = sorted(set.intersection(*map(set, logs)), key=int)
    positions = np.array([[log[frame] for log in logs] for frame in shared])
    ours, theirs = (1000 * np.ptp(positions[:, :, kind], axis=1) for kind in (0, 1))
    print(f"{len(CLOCKS)} screens, {len(shared)} instants over {SECONDS} s; widest gap of any two:")
    for name, gaps in (("scoresync", ours), ("start on arrival", theirs)):
        median, high = np.percentile(gaps, (50, 99))
        print(f"  {name:17} median {median:6.2f}  p99 {high:6.2f}  max {gaps.max():6.2f} ms")
    starts = 1000 * np.ptp([next(iter(log.values()))[2:] for log in logs], axis=0)
    print(f"  between the first start and the last: {starts[0]:.2f} ms; on arrival {starts[1]:.2f}")
    print(f"  p99 ratio {np.percentile(ours, 99) / np.percentile(theirs, 99):.3f}")
    print(f"  steps backwards: {(np.diff(positions[:, :, 0], axis=0) < 0).sum()}")


def start_relay(server_port: int, delays=NEAR) -> int:
    async def carry(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        due = 0.0
        while data := await reader.read(65536):
            due = max(loop.time() + random.uniform(*delays), due + 1e-6)
            loop.call_at(due, lambda data=data: writer.is_closing() or writer.write(data))
        writer.close()

    async def connect(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", server_port)
        both = (carry(reader, far_writer), carry(far_reader, writer))
        await asyncio.gather(*both, return_exceptions=True)

    loop = asyncio.new_event_loop()
    relay = loop.run_until_complete(asyncio.start_server(connect, "127.0.0.1", 0))
    threading.Thread(target=loop.run_forever, daemon=True).start()
    return int(relay.sockets[0].getsockname()[1])


def _be_a_stand(port: int, offset: float, drift: float, result: Path) -> None:
    def skewed(true_time: float) -> float:
        return offset + true_time * (1 + drift)

    config = NodeConfig(result.stem, result.stem, connect=Endpoint("127.0.0.1", port))
    packages = OpenPackages(PackageStore(result.with_suffix("")))
    node = NodeThread(config, None, packages, clock=lambda: skewed(local_time()))
    log = {}
    with node, TcpPeer.ipad(port, "plain") as plain:
        eventually(lambda: plain.all("/Control/Play"), 60)
        arrived = plain.last("/Control/Play").time - time.time() + local_time()
        eventually(lambda: node.session_view.at(node.clock()).position > 0)
        now = local_time()
        started = now - node.session_view.at(skewed(now)).position
        first = int(now * FRAMES_A_SECOND) + 2
        for frame in range(first, first + SECONDS * FRAMES_A_SECOND):
            instant = frame / FRAMES_A_SECOND
            time.sleep(max(instant - local_time(), 0))
            position = node.session_view.at(skewed(instant)).position
            log[frame] = (position, skewed(instant) - skewed(arrived), started, arrived)
    result.write_text(json.dumps(log))


if __name__ == "__main__":
    _be_a_stand(int(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3]), Path(sys.argv[4]))
