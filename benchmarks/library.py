"""A long scan, a large library, and a stand beside one that opens a large full score."""

import json
import time
import urllib.request
from urllib.parse import urlsplit

import numpy as np
from PIL import Image

from tests.support import scores
from tests.support.pieces import DataFolder, guido, page, tune
from tests.support.processes import Processes
from tests.support.web_node import Caller

PIECES = 500


def scans(processes: Processes) -> None:
    """Each page is a picture of its own, at 200 dots an inch. The baseline is the shortest."""
    sheets, baseline = (
        [page(n).resize((1654, 2339), Image.Resampling.BILINEAR) for n in range(10)],
        0.0,
    )
    for count in (30, 300):
        path = processes.folder / f"scan-{count}.pdf"
        path.write_bytes(scores.pdf(*(sheets[n % 10] for n in range(count)), resolution=200))
        checked = _timed(processes.run, "check", path)
        drawn = _timed(processes.run, "render", path, "-o", processes.folder / "first.png")
        began = time.perf_counter()
        server = processes.serve(path)
        Caller(server.link("player")).hears("scene")
        served, baseline = time.perf_counter() - began, baseline or checked
        print(f"{count} pages, {path.stat().st_size / 1e6:.0f} MB, from the start of a command:")
        print(f"  check {checked:.2f} s (ratio {checked / baseline:.1f})")
        print(f"  first page: rendered {drawn:.2f} s, offered to a browser {served:.2f} s")


def listing(processes: Processes) -> None:
    """The baseline is a library of one piece."""
    data, baseline = DataFolder(processes.folder / "library"), 0.0
    for number in range(PIECES):
        voice = "Violin", " ".join(tune(number))
        data.add(guido(processes.folder / f"{number}.gmn", voice, title=f"Study {number}"))
        if number + 1 in (1, PIECES):
            began = time.perf_counter()
            server = processes.serve("--data", data.folder)
            started, link = time.perf_counter() - began, urlsplit(server.link("conductor"))
            address, began = f"http://{link.netloc}/library?{link.query}", time.perf_counter()
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                address
            ) as answer:
                count = len(json.load(answer)["pieces"])
            took = time.perf_counter() - began
            baseline = baseline or took
            print(f"{count} listed in {1000 * took:.0f} ms (ratio {took / baseline:.1f});", end=" ")
            print(f"the server starts in {started:.2f} s")
            server.kill()


def waiting(processes: Processes) -> None:
    """A violinist turns pages while three others open the full score. The baseline is alone."""
    path = processes.folder / "large.gmn"
    guido(path, *((f"Violin {n + 1}", " ".join(tune(n, 500))) for n in range(24)))
    server = processes.serve(path)
    player = Caller(server.link("player"), "Ada", "1")
    player.hears("scene")

    def turn() -> float:
        count, began = len(player.all("scene")), time.perf_counter()
        look = [0, count % 2]
        player.send("show", name="Ada", part="1", width=1024, height=768, look=look)
        while len(player.all("scene")) == count:
            time.sleep(0.001)
        return time.perf_counter() - began

    alone, busy, began = [turn() for _ in range(30)][2:], [], time.perf_counter()
    others = [Caller(server.link("player"), part="0", size=(1500 + n, 1000)) for n in range(3)]
    while not all(other.all("scene") for other in others):
        busy.append(turn())
        time.sleep(0.05)
    print(f"the three full scores take {time.perf_counter() - began:.1f} s")
    for name, turns in (("alone", alone), ("meanwhile", busy)):
        median, ratio = 1000 * np.median(turns), np.median(turns) / np.median(alone)
        print(f"  a turn {name}: median {median:.0f} ms (ratio {ratio:.1f}),", end=" ")
        print(f"longest {1000 * max(turns):.0f} ms, of {len(turns)}")


def _timed(work, *arguments) -> float:
    began = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - began
