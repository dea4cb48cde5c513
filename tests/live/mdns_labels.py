"""Prints the DNS labels of each service instance that is announced, with | between them.

It reads the packets itself, because zeroconf would hide the difference that matters.
"""

import socket
import struct

PTR = 12


def labels_at(packet, offset):
    labels = []
    while size := packet[offset]:
        if size >= 0xC0:
            target = int.from_bytes(packet[offset : offset + 2]) & 0x3FFF
            return labels + labels_at(packet, target)[0], offset + 2
        labels.append(packet[offset + 1 : offset + 1 + size].decode())
        offset += 1 + size
    return labels, offset + 1


with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as udp:
    udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    udp.bind(("224.0.0.251", 5353))
    membership = socket.inet_aton("224.0.0.251") + socket.inet_aton("127.0.0.1")
    udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    print("listening")
    while packet := udp.recv(9000):
        _, flags, questions, answers, _, additionals = struct.unpack(">6H", packet[:12])
        offset = 12
        for _ in range(answers + additionals if flags & 0x8000 and not questions else 0):
            name, offset = labels_at(packet, offset)
            kind, _, _, size = struct.unpack(">HHIH", packet[offset : offset + 10])
            print("|".join(labels_at(packet, offset + 10)[0] if kind == PTR else name))
            offset += 10 + size
