"""A session's key, as mutual TLS 1.3. docs/keys.md has the threat model.

The key is stretched into the private half of a certificate authority, which signs a fresh
certificate for each run. Both ends trust that authority alone, so a handshake proves the key.
"""

import hmac
import secrets
import ssl
import tempfile
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from scoresync.protocol import refusals

# Devices of every release must derive the same from one key, so none of this may change.
_SALT, _COST = b"scoresync key 1", 2**16
_READ_BYTES = 2**16


class Key:
    def __init__(self, text: str) -> None:
        typed = unicodedata.normalize("NFC", text.strip()).encode(errors="replace")
        self._master = Scrypt(_SALT, 32, _COST, 8, 1).derive(typed)
        self.name = self.derived("name").hex()[:32] + ".scoresync"
        """Asked for in the handshake. Without it a stranger gets nothing to guess against."""
        authority = Ed25519PrivateKey.from_private_bytes(self.derived("authority"))
        self.client = _context(ssl.PROTOCOL_TLS_CLIENT, authority)
        self.server = _context(ssl.PROTOCOL_TLS_SERVER, authority)
        self.server.num_tickets = 0
        self.server.sni_callback = self._check_name

    def derived(self, purpose: str) -> bytes:
        return hmac.digest(self._master, purpose.encode(), "sha256")

    def _check_name(self, tls: object, name: str | None, context: object) -> int | None:
        is_ours = hmac.compare_digest((name or "").encode(), self.name.encode())
        return None if is_ours else ssl.ALERT_DESCRIPTION_ACCESS_DENIED


class Tunnel:
    """One end of a keyed connection, with no socket of its own."""

    def __init__(self, key: Key, *, dialled: bool) -> None:
        self._incoming, self._outgoing = ssl.MemoryBIO(), ssl.MemoryBIO()
        context, name = (key.client, key.name) if dialled else (key.server, None)
        self._tls = context.wrap_bio(self._incoming, self._outgoing, not dialled, name)
        self.is_open = False

    def feed(self, data: bytes) -> bytes:
        """Gives what it held. Raises ssl.SSLError."""
        self._incoming.write(data)
        pieces = []
        with suppress(ssl.SSLWantReadError):
            if not self.is_open:
                self._tls.do_handshake()
                self.is_open = True
            while piece := self._tls.read(_READ_BYTES):
                pieces.append(piece)
        return b"".join(pieces)

    def sealed(self, data: bytes = b"") -> bytes:
        """With whatever the handshake has to send."""
        if data:
            self._tls.write(data)
        return self._outgoing.read()


def reason_of_refusal(error: ssl.SSLError) -> str:
    """As the end that dialled sees it."""
    is_not_tls = error.reason in (
        "WRONG_VERSION_NUMBER",
        "RECORD_LAYER_FAILURE",
        "PACKET_LENGTH_TOO_LONG",
    )
    return refusals.HAS_NO_KEY if is_not_tls else refusals.WRONG_KEY


def _context(protocol: int, authority: Ed25519PrivateKey) -> ssl.SSLContext:
    context, own, pem = (
        ssl.SSLContext(protocol),
        Ed25519PrivateKey.generate(),
        serialization.Encoding.PEM,
    )
    context.minimum_version, context.check_hostname = ssl.TLSVersion.TLSv1_3, False
    context.verify_mode = ssl.CERT_REQUIRED
    context.load_verify_locations(
        cadata=_certificate(authority, authority).public_bytes(pem).decode()
    )
    # Python loads a private key only from a file, so it lies there briefly, and locked.
    password = secrets.token_hex(32).encode()
    locked = serialization.BestAvailableEncryption(password)
    private = own.private_bytes(pem, serialization.PrivateFormat.PKCS8, locked)
    with tempfile.TemporaryDirectory(prefix="scoresync-") as folder:
        path = Path(folder, "device.pem")
        path.write_bytes(private + _certificate(own, authority).public_bytes(pem))
        context.load_cert_chain(path, password=password)
    return context


def _certificate(subject: Ed25519PrivateKey, authority: Ed25519PrivateKey) -> x509.Certificate:
    """It never expires, since a Raspberry Pi may not know the date."""
    is_authority = subject is authority
    issuer, device = (x509.Name.from_rfc4514_string(f"CN={name}") for name in ("session", "device"))
    return (
        x509.CertificateBuilder()
        .subject_name(issuer if is_authority else device)
        .issuer_name(issuer)
        .public_key(subject.public_key())
        .serial_number(1 if is_authority else 2)
        .not_valid_before(datetime(1960, 1, 1, tzinfo=UTC))
        .not_valid_after(datetime(9999, 12, 31, tzinfo=UTC))
        .add_extension(x509.BasicConstraints(is_authority, None), critical=True)
        .sign(authority, None)
    )
