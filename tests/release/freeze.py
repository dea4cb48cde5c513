"""Has a release write the files in its folder here: `python -m tests.release.freeze VERSION`.

It is driven only from outside, through a short rehearsal that uses every stored format.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.release.releases import checked_out, frozen
from tests.support import scores
from tests.support.processes import LOOPBACK, SCORESYNC, Processes
from tests.support.sockets import UdpPatch
from tests.support.web_node import Caller

# 80 bars of 2 s each, so bar 57 starts at 112 s of 160.
_BARS = " ".join(r'\mark<"A"> c d e f' if n == 9 else "c d e f" for n in range(1, 81))
ETUDE = rf'{{[\title<"Etude"> \instr<"Flute"> \meter<"4/4"> \tempo<"", "1/4=120"> {_BARS}]}}'
BOWING = ("add", "p1m1n1", "up-bow")
STROKE = {"tool": "pen", "colour": [255, 0, 0], "size": 60_000, "steps": [0, 0, 900_000, 9_000]}


def freeze(release, folder, processes):
    def run(*arguments):
        return processes.run(*arguments, env=release.env)

    def write(count, *marks):
        key = console.all("programme")[-1]["score"]["key"]
        console.send("write", score=key, number=count, marks=marks)
        console.hears("receipt", count)
        time.sleep(1)

    interface = (sys.executable, Path(__file__).with_name("interface.py"))
    text = subprocess.check_output(interface, env=release.env, text=True)
    (folder / "interface.json").write_text(text)
    (etude := folder / "etude.gmn").write_text(ETUDE)
    strip = {"score.png": scores.ruled(2000, 200, [500])}
    strip = scores.package(folder / "strip.dsz", scores.content(files=strip, name="Strip"))
    serving = (strip, etude, "--data", folder / "data", "--resume", "--name", "desk")
    serving += ("--ensemble", folder / "ensemble.toml", *LOOPBACK)
    server = processes.start(*SCORESYNC, "serve", *serving, env=release.env)
    server.says("To stop serving")
    recording = ("record", server.address, "-o", folder / "night.take")
    recorder = processes.start(*SCORESYNC, *recording, env=release.env)
    server.says("joined")
    console = Caller(server.link("conductor"), "Console")
    console.hears("scene")
    write(1, {"id": "markonstrip", "tool": "landmark", "text": "Gong", "steps": [250_000, 0]})
    with UdpPatch(server.port) as patch:
        patch.send("/Server/LoadRequest", "Etude")
        patch.hears("/Server/LoadComplete")
        time.sleep(1)
        write(2, {"id": "markonetude", "tool": "landmark", "text": "C", "steps": [700_000, 0]})
        write(3, {"id": "strokeonanote", "paper": "p1m1n2", **STROKE})
        run("edit", "--connect", server.address, "--name", "Ada", "--role", "conductor", *BOWING)
        patch.send("/Control/Play")
        patch.hears("/Tick", 2)
        patch.send("/Renderer/Rate", 0.5)
        patch.hears("/Tick", 3)
        patch.send("/Renderer/GoTo", 3)
        patch.send("/Control/Pause")
        patch.hears("/Control/Pause")
        run("rates", server.address, "--save", folder / "rates.json")
        patch.send("/Master/GetStatus")
        *_, location, duration = patch.hears("/Status").args
    facts = {"location": location, "duration": duration, "key": server.link("player").split("=")[1]}
    (folder / "facts.json").write_text(json.dumps(facts) + "\n")
    for process in (recorder, server):
        process.terminate()
        process.wait(20)


if __name__ == "__main__":
    (version,) = sys.argv[1:]
    shutil.rmtree(frozen(version), ignore_errors=True)
    frozen(version).mkdir()
    with tempfile.TemporaryDirectory() as scratch, Processes(Path(scratch)) as started:
        freeze(checked_out(version, Path(scratch, "source")), frozen(version), started)
