"""Real scoresync processes, on loopback with discovery off unless they are in a namespace."""

import itertools
import json
import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
SCORESYNC = (sys.executable, "-m", "scoresync")
LOOPBACK = ("--host", "127.0.0.1", "--port", "0", "--web-port", "0", "--no-discovery")
LOOPBACK += ("--itl-port", "0")


def unavailable(reason):
    """A missing tool fails in CI, and skips elsewhere."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def need(*tools):
    for tool in tools:
        if not shutil.which(tool):
            unavailable(f"{tool} is not installed")


def eventually(condition, seconds=20.0):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still not so after {seconds} s"
        time.sleep(0.02)
    return result


def _without_codes(output):
    return re.sub(r"(?m)^  [\u2580-\u2588].*\n", "", output)


class Process(subprocess.Popen):
    log: Path
    trace: Path

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def says(self, pattern, seconds=20.0):
        def found():
            has_ended = self.poll() is not None
            match = re.search(pattern, self.output)
            assert match or not has_ended, self.output
            return match

        return eventually(found, seconds)

    @property
    def port(self):
        return int(self.says(r"istening on port (\d+)")[1])

    @property
    def address(self):
        return f"127.0.0.1:{self.port}"

    def link(self, role):
        words = {"viewer": "To watch", "player": "For players", "conductor": "For a conductor"}
        words |= {"leader": "For leaders", "archivist": "For the archive"}
        return self.says(rf"{words[role]}: +(\S+)\s")[1]

    def frames(self):
        lines = self.trace.read_text().split("\n")[:-1] if self.trace.exists() else []
        return [json.loads(line) for line in lines]

    def shows(self, state):
        return eventually(lambda: [f for f in self.frames()[-1:] if f["state"] == state])[0]

    def starts(self, since=0.0):
        """For each frame in play, when the piece must have begun: constant if nothing jumps."""
        playing = [f for f in self.frames() if f["state"] == "playing" and f["wall"] >= since]
        return np.array([frame["wall"] - frame["position"] for frame in playing])


class Processes:
    def __init__(self, folder, quiet=False):
        self._quiet = quiet
        self.folder, self._started, self._numbers = folder, [], itertools.count(1)

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for process in self._started:
            process.kill()
        for process in self._started:
            with suppress(OSError, ValueError):
                process.communicate()
            if not self._quiet:
                print("---", *process.args)
                print(_without_codes(process.output)[-3000:])
        for process in self._started:
            assert "Traceback" not in process.output, process.output[-3000:]

    def start(self, *command, env=None, **options):
        """Each has a data folder of its own, as on a machine of its own."""
        number = next(self._numbers)
        log = self.folder / f"{number}.log"
        environment = {
            **os.environ,
            "SDL_VIDEODRIVER": "dummy",
            "SDL_AUDIODRIVER": "dummy",
            "SCORESYNC_DATA": str(self.folder / f"data-{number}"),
            **(env or {}),
        }
        with log.open("wb") as stream:
            process = Process(
                list(map(str, command)),
                stdout=stream,
                stderr=subprocess.STDOUT,
                env={name: value for name, value in environment.items() if value is not None},
                **options,
            )
        process.log = log
        self._started.append(process)
        return process

    def run(self, *arguments, host=(), status=0, **options):
        process = self.start(*host, *SCORESYNC, *arguments, **options)
        assert process.wait(60) == status, process.output
        return process.output

    def serve(self, *arguments, host=(), **options):
        command = (*host, *SCORESYNC, "serve", *(() if host else LOOPBACK), *arguments)
        process = self.start(*command, **options)
        process.says("To stop serving")
        return process

    def play(self, *arguments, host=(), **options):
        trace = self.folder / f"{next(self._numbers)}.trace"
        common = ("--size", "320x240", "--trace", trace, *(() if host else LOOPBACK))
        process = self.start(*host, *SCORESYNC, "play", *common, *arguments, **options)
        process.trace = trace
        return process

    def devices(self, address, host=()):
        return json.loads(self.run("status", address, "--json", host=host))["devices"]
