"""The names that "For me" marks belong to."""

import re
import unicodedata

from scoresync.errors import ScoresyncError
from scoresync.protocol.arguments import label

MAX_NAME_CHARACTERS = 60


def is_unnamed(name: str) -> bool:
    """What a browser calls itself until somebody names it. static/js/person.js draws these."""
    return re.fullmatch("Stand [0-9A-Z]{3}", name) is not None


def person_key(name: str) -> str:
    """The same for names that differ only in case, spacing or Unicode form."""
    if is_unnamed(name):
        return name
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    return "".join(c for c in folded if not c.isspace() and unicodedata.category(c) != "Cf")


def tidy_name(typed: str) -> str:
    """Raises ScoresyncError if it cannot be a name."""
    name = " ".join(label(unicodedata.normalize("NFC", typed), len(typed)).split())
    if not person_key(name):
        raise ScoresyncError("A name cannot be empty.")
    if len(name) > MAX_NAME_CHARACTERS:
        raise ScoresyncError(f"A name may have at most {MAX_NAME_CHARACTERS} characters.")
    return name
