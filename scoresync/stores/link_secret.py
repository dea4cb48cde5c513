"""The secret behind this machine's web links. It is kept, so that a printed code stays good."""

import re
import secrets
from contextlib import suppress
from pathlib import Path

# The file's name holds its format version: 32 hexadecimal digits.
FILE = "link-secret-1"


def link_secret(data_folder: Path) -> str:
    """One that cannot be kept lasts for this run."""
    path, fresh = data_folder / FILE, secrets.token_hex(16)
    with suppress(OSError, UnicodeError):
        if re.fullmatch(r"[0-9a-f]{32}", kept := path.read_text("ascii").strip()):
            return kept
    with suppress(OSError):
        path.touch(0o600)
        path.write_text(fresh, "ascii")
    return fresh
