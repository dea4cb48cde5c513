"""A real page in Chromium: how it keeps time, what it costs the network, and how soon it shows."""

import sys
import time
import zipfile
from urllib.parse import urlsplit

import numpy as np

from benchmarks.agreement import start_relay
from tests.support.browsers import TABLET, Tab, chromium
from tests.support.processes import ROOT, Processes
from tests.support.sockets import UdpPatch

SECONDS, OPENINGS = 90, 10
JUANITA = ROOT.parent / "shared" / "corpus" / "decibel" / "juanita.dsz"
# A frame's own header and mask, and those of its TCP and IP packet.
OVERHEAD_BYTES = 6 + 52
RECORD = """() => {
  const {session, screen} = scoresync, draw = screen.onFrame;
  const wall = () => (performance.timeOrigin + performance.now()) / 1000;
  globalThis.frames = [];
  session.link.on("transport", ({states}) => {
    if (states.at(-1).timeline.motion === "playing") globalThis.arrived ??= wall();
  });
  screen.onFrame = (moment) => {
    const [before, {position}, after] = [wall(), session.moment(), wall()];
    if (position > 0 && after - before < 0.0005) frames.push([before, position]);
    draw(moment);
  };
}"""
WHEN_WHOLE = """const look = () =>
  globalThis.scoresync?.screen.isWhole || document.images[0]?.dataset.decoded
    ? (globalThis.wholeAt = performance.now()) : requestAnimationFrame(look);
look();"""


def agreement(processes: Processes) -> None:
    """The page is behind a relay that delays every segment by 1 to 10 ms each way."""
    server = processes.serve(ROOT / "scoresync" / "demos" / "estuary.dsz")
    stand = processes.play("--connect", server.address)
    link, traffic = server.link("player"), []
    port = urlsplit(link).port
    relayed = link.replace(str(port), str(start_relay(port)), 1)
    with chromium() as browser, UdpPatch(server.port) as patch:
        tab = Tab(browser, (640, 480))

        def count(socket) -> None:
            for event in ("framesent", "framereceived"):
                socket.on(event, lambda data: traffic.append((time.time(), data)))

        tab.page.on("websocket", count)
        tab.open(relayed, part=1).ready()
        tab.page.evaluate(RECORD)
        tab.page.wait_for_timeout(2000)
        patch.send("/Control/Play")
        started = time.time()
        tab.page.wait_for_timeout(1000 * SECONDS)
        frames, arrived = map(np.array, tab.page.evaluate("[frames, arrived]"))
    theirs = np.array([(f["wall"], f["position"]) for f in stand.frames() if f["position"] > 0])
    wall, position = frames[(frames[:, 0] > theirs[0, 0]) & (frames[:, 0] < theirs[-1, 0])].T
    truth = np.interp(wall, *theirs.T)
    print(f"{len(wall)} frames over {SECONDS} s; gap to the pygame player:")
    for name, shown in (("scoresync", position), ("start on arrival", wall - arrived)):
        median, high, most = 1000 * np.percentile(np.abs(shown - truth), (50, 99, 100))
        print(f"  {name:17} median {median:6.2f}  p99 {high:6.2f}  max {most:6.2f} ms")
    sizes = [len(data) for at, data in traffic if at > started]
    scene = next(len(data) for _, data in traffic if data.startswith('{"type":"scene"'))
    rate = (sum(sizes) + OVERHEAD_BYTES * len(sizes)) / SECONDS
    print(f"socket, both ways: {sum(sizes) / SECONDS:.0f} B/s, or {rate:.0f} B/s with headers")
    print(f"  the scene in every frame would be {60 * scene} B/s (ratio {rate / 60 / scene:.3f})")


def opening(processes: Processes) -> None:
    """Each opening is on a new device, with nothing cached. The first finds the server cold."""
    if not JUANITA.exists():
        print("skipped: the corpus of other people's scores is not beside this checkout")
        return
    with zipfile.ZipFile(JUANITA) as package:
        (processes.folder / "score.png").write_bytes(package.read("JuanitaNeilsenScore.png"))
    (processes.folder / "index.html").write_text(
        '<img src=score.png height=716 onload="this.decode().then(() => dataset.decoded = 1)">'
    )
    serve_files = ("-u", "-m", "http.server", 0, "--bind", "127.0.0.1")
    plain = processes.start(sys.executable, *serve_files, cwd=processes.folder)
    links = {
        "bare page with the whole image": plain.says(r"http://127.0.0.1:\d+/")[0],
        "scoresync": processes.serve(JUANITA).link("player") + "&part=0",
    }
    medians = []
    with chromium() as browser:
        for name, link in links.items():
            cold, *warm = (_open(browser, link) for _ in range(1 + OPENINGS))
            medians.append(np.median(warm))
            print(f"{name}: median {medians[-1]:.0f}  max {max(warm):.0f}  cold {cold:.0f} ms")
    print(f"ratio {medians[1] / medians[0]:.1f}")


def _open(browser, link: str) -> float:
    tab = Tab(browser, TABLET, ratio=2)
    tab.page.add_init_script(WHEN_WHOLE)
    tab.open(link)
    while not (milliseconds := tab.page.evaluate("globalThis.wholeAt")):
        time.sleep(0.25)
    tab.close()
    return milliseconds
