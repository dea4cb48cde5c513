"""Sites in network namespaces of our own, joined by a router that delays and loses packets.

It stands for each site's own router too: nothing new gets in but TCP to a forwarded port.
"""

import fcntl
import heapq
import json
import os
import random
import select
import signal
import socket
import struct
import subprocess
import sys
import time
from pathlib import Path

from tests.support.lan import lone_host
from tests.support.processes import ROOT, unavailable

_TUNSETIFF, _TUN_WITHOUT_HEADERS = 0x400454CA, 0x1001
_TCP, _SYN, _ACK = 6, 0x02, 0x10


class Wan:
    def __init__(self, processes, sites, jitter=0.04, loss=0.01):
        """`sites` has each one's address, its delay to the middle, and its forwarded port."""
        if not Path("/dev/net/tun").exists():
            unavailable("this machine has no TUN devices")
        self.hosts = {name: lone_host(processes) for name in sites}
        plan = [(self.hosts[name].pid, *site) for name, site in sites.items()]
        settings = json.dumps([plan, jitter, loss])
        middle = lone_host(processes)
        self._router = processes.start(
            *middle, sys.executable, "-u", "-m", __name__, settings, cwd=ROOT
        )
        self._router.says("routing")
        for number, (name, (address, *_)) in enumerate(sites.items()):
            self.hosts[name].address = address
            link = f"wan{number}"
            self.hosts[name].ip(
                f"address add {address}/32 dev {link}",
                f"link set {link} up",
                f"route add default dev {link}",
            )

    def toggle_first_site(self):
        """Unplugs it, or plugs it in again."""
        self._router.send_signal(signal.SIGUSR1)


def _route(plan, jitter, loss):
    sites, unplugged, chance = {}, set(), random.Random(1)
    for number, (pid, address, delay, port) in enumerate(plan):
        device = os.open("/dev/net/tun", os.O_RDWR)
        fcntl.ioctl(
            device, _TUNSETIFF, struct.pack("16sH", b"wan%d" % number, _TUN_WITHOUT_HEADERS)
        )
        subprocess.run(["ip", "link", "set", f"wan{number}", "netns", str(pid)], check=True)
        sites[socket.inet_aton(address)] = device, delay, port
    signal.signal(
        signal.SIGUSR1, lambda *_: unplugged.symmetric_difference_update([next(iter(sites))])
    )
    print("routing")
    waiting, last = [], {}
    while True:
        wait = max(waiting[0][0] - time.monotonic(), 0) if waiting else 1
        for device in select.select([site[0] for site in sites.values()], [], [], wait)[0]:
            packet = os.read(device, 65535)
            source, target = way = packet[12:16], packet[16:20]
            if packet[0] != 0x45 or packet[9] != _TCP or not sites.keys() >= set(way):
                continue
            is_unasked = (
                packet[33] & (_SYN | _ACK) == _SYN
                and int.from_bytes(packet[22:24]) != sites[target][2]
            )
            if not (is_unasked or unplugged & set(way) or chance.random() < loss):
                delay = sites[source][1] + sites[target][1] + chance.uniform(0, jitter)
                last[way] = max(time.monotonic() + delay, last.get(way, 0) + 1e-6)
                heapq.heappush(waiting, (last[way], sites[target][0], packet))
        while waiting and waiting[0][0] <= time.monotonic():
            os.write(*heapq.heappop(waiting)[1:])


if __name__ == "__main__":
    _route(*json.loads(sys.argv[1]))
