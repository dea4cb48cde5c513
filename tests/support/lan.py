"""Hosts in network namespaces of our own, so that multicast never leaves this machine."""

import os
import subprocess
import sys

from tests.support.processes import need, unavailable


class Host(tuple):
    """The prefix that runs a command on it."""

    address = "127.0.0.1"

    def ip(self, *commands):
        subprocess.run(
            [*self, "ip", "-batch", "-"], input="\n".join(commands), text=True, check=True
        )


def lone_host(processes):
    """Nothing but loopback, which carries the multicast."""
    host = _namespace(processes)
    host.ip("link set lo up", "route add 224.0.0.0/4 dev lo")
    return host


class Lan:
    def __init__(self, processes):
        self._processes, self._count = processes, 0
        self._switch = _namespace(processes)
        self._switch.ip("link add switch type bridge mcast_snooping 0", "link set switch up")

    def host(self, address=None):
        self._count += 1
        host = _namespace(self._processes)
        host.address, host.port = address or f"10.77.0.{self._count}", f"port{self._count}"
        self._switch.ip(
            f"link add {host.port} type veth peer name eth0 netns {host.pid}",
            f"link set {host.port} master switch up",
        )
        host.ip(
            "link set lo up",
            f"address add {host.address}/24 dev eth0",
            "link set eth0 up",
            "route add default dev eth0",
        )
        return host

    def unplug(self, host):
        """The host still sees a cable, as when the access point goes."""
        self._switch.ip(f"link set {host.port} nomaster")

    def plug(self, host):
        self._switch.ip(f"link set {host.port} master switch")


def _namespace(processes):
    if sys.platform != "linux" or os.geteuid() != 0:
        unavailable("network namespaces need Linux and root")
    need("unshare", "nsenter", "ip")
    if subprocess.run(["unshare", "-n", "true"], capture_output=True).returncode:
        unavailable("this machine does not allow network namespaces")
    holder = processes.start(
        "unshare", "-n", "sh", "-c", "echo ready; exec cat", stdin=subprocess.PIPE
    )
    holder.says("ready")
    host = Host(("nsenter", "-t", str(holder.pid), "-n"))
    host.pid = holder.pid
    return host
