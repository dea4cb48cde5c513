"""The headers that make a browser save an answer as a file."""

import re
from urllib.parse import quote

from scoresync.protocol.arguments import label

_NOT_IN_FILE_NAMES = re.compile(r'[\\/:*?"<>|]')


def attachment(title: str, suffix: str) -> dict[str, str]:
    name = quote(_NOT_IN_FILE_NAMES.sub("-", label(title, 160)).strip(". "), safe="")
    return {
        "Content-Disposition": f"attachment; filename*=UTF-8''{name}{suffix}",
        "Cache-Control": "no-store",
    }
