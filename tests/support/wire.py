"""OSC straight from python-osc, so that tests check our bytes against another reader."""

import struct
from typing import NamedTuple

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import OscMessageBuilder
from pythonosc.parsing import osc_types


def version(number=16):
    return f"Decibel Networking Protocol v{number}"


class Heard(NamedTuple):
    time: float
    address: str
    tags: str
    args: list


def packet(address, *args, tags=None):
    builder = OscMessageBuilder(address)
    for index, value in enumerate(args):
        builder.add_arg(value, tags[index] if tags else None)
    return builder.build().dgram


def framed(data):
    return struct.pack(">I", len(data)) + data


def bundle(unix_time, *packets):
    tag = b"\0" * 7 + b"\1" if unix_time is None else osc_types.write_date(unix_time)
    return b"#bundle\0" + tag + b"".join(map(framed, packets))


def read(data, time):
    address, offset = osc_types.get_string(data, 0)
    tags, _ = osc_types.get_string(data, offset)
    return Heard(time, address, tags[1:], OscMessage(data).params)


def split_frames(buffer):
    """Whole packets, and what is left."""
    packets = []
    while len(buffer) >= 4 and len(buffer) >= 4 + (size := int.from_bytes(buffer[:4], "big")):
        packets.append(buffer[4 : 4 + size])
        buffer = buffer[4 + size :]
    return packets, buffer


class Ear:
    """Keeps what it hears."""

    heard: list

    def all(self, address):
        return [heard for heard in list(self.heard) if heard.address == address]

    def last(self, address):
        return self.all(address)[-1]

    def addresses(self, prefix=""):
        return [heard.address for heard in self.heard if heard.address.startswith(prefix)]

    @property
    def errors(self):
        return [heard.args[0] for heard in self.all("/External/Error")]
