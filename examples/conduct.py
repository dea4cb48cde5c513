"""Starts a session two seconds from now, and prints its ticks to the end. Needs python-osc.

python examples/conduct.py [HOST [PORT]]
"""

import socket
import sys
import time

from pythonosc.osc_bundle_builder import OscBundleBuilder
from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg

VERSION = "Decibel Networking Protocol v16"


def conduct(host: str = "127.0.0.1", port: str = "3514") -> None:
    server = (host, int(port))
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
        udp.bind(("", 0))
        udp.settimeout(5)
        reply_port = udp.getsockname()[1]
        register = build_msg("/Server/RegisterExternal", [VERSION, reply_port]).dgram
        udp.sendto(register, server)

        # A bundle acts at its time tag, so a program can line its own sound up with the screens.
        start = OscBundleBuilder(time.time() + 2)
        start.add_content(build_msg("/Control/Reset"))
        start.add_content(build_msg("/Control/Play"))
        udp.sendto(start.build().dgram, server)

        location = 0.0
        while location < 1:
            message = OscMessage(udp.recv(65535))
            print(message.address, *message.params, flush=True)
            if message.address == "/Tick":
                location = message.params[0]
            elif message.address == "/External/NewServer":
                server = (message.params[0], message.params[1])
                udp.sendto(register, server)
            elif message.address == "/Control/Pause":
                udp.settimeout(None)
        udp.sendto(build_msg("/Server/UnregisterExternal", reply_port).dgram, server)


if __name__ == "__main__":
    try:
        conduct(*sys.argv[1:3])
    except OSError as error:
        sys.exit(f"Nothing more from the server: {error}")
