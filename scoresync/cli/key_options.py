"""The options that say who may come in."""

import ipaddress
import os
import secrets
import socket
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from scoresync.errors import ScoresyncError
from scoresync.protocol.arguments import label

if TYPE_CHECKING:
    from scoresync.net.keys import Key

VARIABLE = "SCORESYNC_KEY"
_SOUND_LENGTH, _MOST_BYTES = 16, 4096
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"

KeyText = Annotated[
    str | None,
    Option(
        "--key", metavar="KEY", help=f"The session's key. Or set {VARIABLE}.", show_default=False
    ),
]
KeyFile = Annotated[Path | None, Option(metavar="FILE", help="A file that holds the key.")]
Allow = Annotated[
    list[str] | None,
    Option(
        metavar="ADDRESS", help="Let iPads and patches in from this address or network. Repeatable."
    ),
]
Cert = Annotated[
    Path | None, Option(metavar="F.pem", help="Serve browsers by HTTPS, with this certificate.")
]
CertKey = Annotated[
    Path | None, Option(metavar="F.pem", help="The certificate's private key, if it is apart.")
]


def key() -> None:
    """Print a new key for a session."""
    print("-".join("".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(5)))


def key_of(typed: str | None, file: Path | None, *, warns: bool = False) -> "Key | None":
    if typed is not None and file:
        raise ScoresyncError("give --key or --key-file, and not both")
    text = _read(file) if file else typed if typed is not None else os.environ.get(VARIABLE)
    if text is None:
        return None
    if not text.strip():
        # Taking it for no key at all would open a session that was meant to be closed.
        raise ScoresyncError(
            f"the key in {file or ('--key' if typed is not None else VARIABLE)} is empty"
        )
    if warns and len(text.strip()) < _SOUND_LENGTH:
        print(
            "scoresync: warning: a short key can be guessed; `scoresync key` makes a sound one",
            file=sys.stderr,
        )
    from scoresync.net.keys import Key

    return Key(text)


def networks_of(
    typed: list[str] | None,
) -> tuple[ipaddress.IPv4Network | ipaddress.IPv6Network, ...]:
    networks = []
    for each in (item.strip() for entry in typed or () for item in entry.split(",")):
        try:
            networks.append(ipaddress.ip_network(each, strict=False))
        except ValueError:
            networks += (
                ipaddress.ip_network(host.partition("%")[0]) for host in _addresses_of(each)
            )
    return tuple(networks)


def _addresses_of(name: str) -> set[str]:
    try:
        if "/" not in name and name.strip("0123456789."):
            return {str(found[4][0]) for found in socket.getaddrinfo(name, None)}
    except (OSError, UnicodeError):
        pass
    raise ScoresyncError(
        f"--allow {label(name)}: write an address, a network such as 192.168.1.0/24, or a name"
    )


def _read(file: Path) -> str:
    from scoresync.formats.findings import Findings
    from scoresync.formats.xml_reader import decoded

    with file.open("rb") as stream:
        data = stream.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise ScoresyncError(f"{file}: a key may have at most {_MOST_BYTES} bytes")
    return decoded(data, str(file), Findings()).replace("\r\n", "\n")
