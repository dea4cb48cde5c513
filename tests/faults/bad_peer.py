"""`flood HOST` sends a cluster's node bad packets; `stall HOST` joins it and never reads."""

import random
import socket
import sys
import time
from contextlib import suppress

from tests.faults.history import bad_packet
from tests.support import wire


def _flood(udp, tcp, chance):
    for _ in range(50):
        udp.send(packet := bad_packet(chance))
        tcp.sendall(wire.framed(packet) if chance.random() < 0.999 else packet)


def _stall(udp, tcp, chance):
    udp.send(wire.packet("/Master/Filler", bytes(60_000)))  # which is passed on to every iPad


if __name__ == "__main__":
    pester, node = {"flood": _flood, "stall": _stall}[sys.argv[1]], (sys.argv[2], 3514)
    chance = random.Random(1)
    print("pestering", flush=True)
    while True:
        time.sleep(0.01)
        with suppress(OSError), socket.socket(type=socket.SOCK_DGRAM) as udp:
            udp.connect(node)
            udp.send(wire.packet("/Server/RegisterExternal", wire.version(), 9))
            with socket.create_connection(node, 1) as tcp:
                if pester is _stall:
                    join = wire.packet("/Server/RegisterDevice", wire.version(), "deaf", "2.1.13")
                    tcp.sendall(wire.framed(join))
                for _ in range(600):
                    pester(udp, tcp, chance)
                    time.sleep(0.005)
