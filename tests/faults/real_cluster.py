"""A `serve` and some `play`s, each with a network and a small disk of its own.

Each fault gives what mends it.
"""

import json
import signal
import subprocess
import sys
import time
from contextlib import suppress

from scoresync.editing.journal import new_token
from tests.faults.history import SCORE, Observation
from tests.support.lan import Lan
from tests.support.processes import ROOT, eventually


class RealCluster:
    run = staticmethod(time.sleep)

    def __init__(self, processes, stands):
        self._processes, self._folder, self._lan = processes, processes.folder, Lan(processes)
        (self._folder / "score.gmn").write_bytes(SCORE)
        self.names, self.nodes = ["server", *(f"desk{n}" for n in range(1, stands + 1))], {}
        self._hosts = {name: self._lan.host() for name in self.names}
        self._disks = {name: self._disk(name) for name in self.names}
        self._outsider = self._lan.host()
        for name in self.names:
            self._start(name)
        eventually(lambda: [s.health for s in self.sights().values()].count("good") == stands)

    def sights(self):
        paths = (self._folder / f"{name}.sight" for name in self.names)
        return {
            path.stem: Observation(*json.loads(path.read_text())) for path in paths if path.exists()
        }

    def acknowledged(self):
        paths = self._folder.glob("*.acknowledged")
        return {token for path in paths for token in path.read_text().split()}

    def ask(self, name, words):
        self._order(name, new_token(), words)

    def send(self, name, command):
        self._order(name, "", command)

    def kill(self, name):
        self.nodes[name].kill()
        self.nodes[name].wait()
        with suppress(OSError):
            self.nodes[name].stdin.close()
        (self._folder / f"{name}.sight").unlink()
        return lambda: self._start(name)

    def freeze(self, name):
        self.nodes[name].send_signal(signal.SIGSTOP)
        (self._folder / f"{name}.sight").unlink()
        return lambda: self.nodes[name].send_signal(signal.SIGCONT)

    def cut_off(self, name):
        self._lan.unplug(self._hosts[name])
        return lambda: self._lan.plug(self._hosts[name])

    def stall_a_reader(self, name):
        return self._pest("stall", name)

    def flood(self, name):
        return self._pest("flood", name)

    def fill_the_disk(self, name):
        disk, ballast = self._disks[name], self._folder / name / "ballast"
        filling = subprocess.run([*disk, "cp", "/dev/zero", ballast], capture_output=True)
        assert filling.returncode, "the disk has no end"
        return lambda: subprocess.run([*disk, "rm", ballast], check=True)

    def _disk(self, name):
        (folder := self._folder / name).mkdir()
        script = 'mount -t tmpfs -o size=24m none "$0" && echo ready && exec cat'
        holder = self._processes.start(
            "unshare", "-m", "sh", "-c", script, folder, stdin=subprocess.PIPE
        )
        holder.says("ready")
        return "nsenter", "-t", str(holder.pid), "-m", f"--wd={ROOT}"

    def _start(self, name):
        command = ("play", "--size", "320x240")
        if name == "server":
            command = ("serve", self._folder / "score.gmn", "--resume")
        self.nodes[name] = self._processes.start(
            *self._hosts[name],
            *self._disks[name],
            *(sys.executable, "-m", "tests.faults.probe", *command),
            *("--name", name, "--data", self._folder / name),
            env={"SIGHT": str(self._folder / f"{name}.sight")},
            stdin=subprocess.PIPE,
            bufsize=0,
        )
        eventually(lambda: name in self.sights())

    def _order(self, name, token, words):
        if self.nodes[name].poll() is None:
            self.nodes[name].stdin.write(json.dumps([token, words]).encode() + b"\n")

    def _pest(self, kind, name):
        command = (sys.executable, "-m", "tests.faults.bad_peer", kind, self._hosts[name].address)
        pest = self._processes.start(*self._outsider, *command, cwd=ROOT)
        pest.says("pestering")
        return pest.kill
