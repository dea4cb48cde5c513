"""What the words on a score mean for its playing."""

import re

from scoresync.notation.model import SignKind

# Quarters a minute, for a score that gives no number.
_PACES = {
    **dict.fromkeys(("grave", "largo", "lento", "langsam", "slow", "lent"), 50.0),
    **dict.fromkeys(("larghetto", "adagio"), 60.0),
    **dict.fromkeys(("andante", "andantino", "maestoso"), 80.0),
    **dict.fromkeys(("moderato", "m\u00e4ssig", "m\u00e4\u00dfig", "allegretto"), 104.0),
    **dict.fromkeys(("allegro", "lebhaft", "schnell", "fast", "vif"), 128.0),
    **dict.fromkeys(("vivace", "vivo"), 152.0),
    **dict.fromkeys(("presto", "prestissimo"), 176.0),
}
_CHANGES_OF_PACE = re.compile(
    r"\b(rit|ritard\w*|riten\w*|rall\w*|accel\w*|stringendo|tempo|mosso|allarg\w*)\b"
)
_JUMPS: tuple[tuple[SignKind, re.Pattern[str]], ...] = (
    ("da capo", re.compile(r"\bd\. ?c\.|\bda capo\b")),
    ("dal segno", re.compile(r"\bd\. ?s\.|\bdal segno\b")),
    ("to coda", re.compile(r"^(to|al) coda\b")),
    ("fine", re.compile(r"^fine\W*$")),
)


def pace_of(text: str) -> float:
    """0 if it names none."""
    return next((_PACES[w] for w in re.findall(r"\w+", text.lower())[:4] if w in _PACES), 0.0)


def sign_of(text: str) -> SignKind | None:
    """What these words are, if they concern every player."""
    lower = text.lower()
    for kind, pattern in _JUMPS:
        if pattern.search(lower):
            return kind
    return "tempo" if pace_of(text) or _CHANGES_OF_PACE.search(lower) else None


def is_dynamic(text: str) -> bool:
    return bool(re.fullmatch(r"p{1,6}|f{1,6}|m[pf]|n|[sr]?f{1,3}z?p{0,2}|pf|sfzp", text))
