"""How a session is named in mDNS."""

import re
import unicodedata
from typing import NamedTuple

from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import Endpoint

DEVICE_SERVICE = "_decibel._tcp.local."
EXTERNAL_SERVICE = "_decibel._udp.local."

_HALF_CHARACTERS = 29
_LABEL_BYTES = 63
# Leaves the dot, a short device name and a clash number their room.
_SCORE_HALF_BYTES = 50


class Sighting(NamedTuple):
    """A session that discovery found."""

    name: str
    endpoints: tuple[Endpoint, ...]
    node: str | None
    """The scoresync node that leads it; None for an iPad."""

    def plays(self, score_name: str) -> bool:
        return unicodedata.normalize("NFC", self.name).startswith(_score_half(score_name) + ".")


def instance_name(score_name: str, device_name: str, clashes: int = 0) -> str:
    """`<score>.<device>`, each half cut to 29 characters, and the whole to one DNS label."""
    head = _score_half(score_name) + "."
    tail = f"({clashes})" if clashes else ""
    return head + _cut(device_name, _LABEL_BYTES - len((head + tail).encode())) + tail


def host_name(device_name: str, node: str) -> str:
    """Clients show it as the device's name. It must not be the machine's own, which is taken."""
    letters = re.findall("[A-Za-z0-9]+", unicodedata.normalize("NFKD", device_name))
    return f"{'-'.join(letters)[:40] or 'scoresync'}-{node[:6]}.local."


def _score_half(score_name: str) -> str:
    return _cut(score_name, _SCORE_HALF_BYTES)


def _cut(text: str, most_bytes: int) -> str:
    half = label(unicodedata.normalize("NFC", text))[:_HALF_CHARACTERS]
    return half.encode()[:most_bytes].decode(errors="ignore")
