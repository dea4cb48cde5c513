"""The user's own certificate, for browsers."""

import ssl
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from cryptography import x509

from scoresync.errors import ScoresyncError


class Https(NamedTuple):
    context: ssl.SSLContext
    name: str
    """The first that the certificate is good for, if any: the links must use it."""


def https_of(certificate: Path, private_key: Path | None) -> Https:
    context, data = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), certificate.read_bytes()
    if private_key:
        private_key.stat()  # so that a missing file is named
    try:
        context.load_cert_chain(certificate, private_key, password=b"")
        extensions = x509.load_pem_x509_certificates(data)[0].extensions
    except (ssl.SSLError, ValueError):
        raise ScoresyncError(
            f"{certificate}: expected a certificate in PEM, with its own private key in it or in "
            "--cert-key, and no password on that"
        ) from None
    with suppress(x509.ExtensionNotFound):
        names = extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        given = [
            *names.get_values_for_type(x509.DNSName),
            *map(str, names.get_values_for_type(x509.IPAddress)),
        ]
        return Https(context, next((name for name in given if "*" not in name), ""))
    return Https(context, "")
