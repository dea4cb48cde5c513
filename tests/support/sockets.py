"""A patch and an iPad on real loopback sockets."""

import socket
import threading
import time
from contextlib import suppress

from tests.support import wire
from tests.support.processes import eventually


class _Listener(wire.Ear):
    def listen(self):
        self.heard = []
        threading.Thread(target=self._run, daemon=True).start()

    def _run(self):
        with suppress(OSError):
            self.read()

    def hears(self, address, count=1):
        return eventually(lambda: self.all(address)[count - 1 :])[0]

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        with suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)
        self.socket.close()


class UdpPatch(_Listener):
    def __init__(self, port, host="127.0.0.1"):
        self.socket = socket.socket(
            socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM
        )
        self.socket.bind((host, 0))
        self.server = (host, port)
        self.listen()
        self.register()
        self.hears("/Server/RegistrationOK")

    def register(self):
        self.send("/Server/RegisterExternal", wire.version(), self.socket.getsockname()[1])

    def send(self, address, *args):
        self.socket.sendto(wire.packet(address, *args), self.server)

    def read(self):
        while data := self.socket.recv(65535):
            heard = wire.read(data, time.time())
            if heard.address == "/External/NewServer":
                self.server = tuple(heard.args)
                self.register()
            self.heard.append(heard)


class TcpPeer(_Listener):
    def __init__(self, connection, reads=True):
        self.socket = connection
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        if reads:
            self.listen()

    @classmethod
    def ipad(cls, port, name="iPad", reads=True):
        peer = cls(socket.create_connection(("127.0.0.1", port)), reads)
        peer.send("/Server/RegisterDevice", wire.version(), name, "2.1.13")
        return peer

    def send(self, address, *args):
        self.socket.sendall(wire.framed(wire.packet(address, *args)))

    def read(self):
        buffer = b""
        while data := self.socket.recv(2**20):
            packets, buffer = wire.split_frames(buffer + data)
            self.heard += [wire.read(packet, time.time()) for packet in packets]
