"""A concert between Hamburg, Perth and Stanford. Only Perth has no port forwarded."""

import json

import numpy as np

from tests.support.processes import SCORESYNC, eventually
from tests.support.wan import Wan

KEY = ("--key", "wheat-lantern-ferry-ninety")
SITES = {
    "Hamburg": ("192.0.2.1", 0.06, 3514),
    "Perth": ("198.51.100.2", 0.09, 0),
    "Stanford": ("203.0.113.3", 0.02, 3514),
}


class Concert:
    def __init__(self, processes, score):
        self._processes, self.wan = processes, Wan(processes, SITES)
        hosts, quiet = self.wan.hosts, (*KEY, "--no-discovery", "--no-web")
        self.server, self.stands = processes.serve(score, *quiet, host=hosts["Hamburg"]), {}
        for name, host in hosts.items():
            server = "localhost" if name == "Hamburg" else SITES["Hamburg"][0]
            port = {"Hamburg": 0, "Perth": 3514, "Stanford": 3514}[name]
            flags = ("--connect", server, "--name", name, "--port", port, *quiet)
            self.stands[name] = processes.play(*flags, host=host)
        self.server.says("Stanford is the secondary", 60)
        self.server.says("Perth joined")
        eventually(self._all_have_the_score, 180)
        self.patch = processes.start(*hosts["Perth"], *SCORESYNC, "monitor", *KEY)
        self.patch.says("/Status")

    def _all_have_the_score(self):
        hamburg = self.wan.hosts["Hamburg"]
        report = self._processes.run("status", "localhost", "--json", *KEY, host=hamburg)
        devices = json.loads(report)["devices"]
        return all(device["has_score"] for device in devices if device["name"] in SITES)

    def send(self, site, *message):
        self._processes.run("send", "localhost", *message, *KEY, host=self.wan.hosts[site])

    def unplug_hamburg(self):
        self.wan.toggle_first_site()
        self.stands["Stanford"].says("Taking over", 30)
        self.stands["Perth"].says("Following Stanford", 30)

    def hears_more_ticks(self):
        heard = self.patch.output.count("/Tick")
        eventually(lambda: self.patch.output.count("/Tick") > heard + 1)

    def gaps(self):
        """The widest between any two screens, 60 times a second of play."""
        runs = [
            np.array(
                [
                    (f["wall"], f["wall"] - f["position"])
                    for f in stand.frames()
                    if f["state"] == "playing"
                ]
            ).T
            for stand in self.stands.values()
        ]
        walls = np.arange(max(run[0, 0] for run in runs), min(run[0, -1] for run in runs), 1 / 60)
        return np.ptp([np.interp(walls, *run) for run in runs], axis=0)
