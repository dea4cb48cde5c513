"""What a rule imposes, and which values each symbol takes."""

from typing import Any

from msgspec import Struct

from scoresync.milla.tokens import MillaError, Tokens
from scoresync.milla.words import CURVES, WEDEL_CODES
from scoresync.scene import smufl

STEM_HEIGHT = -1.0
"""As a length: what reaches the middle line."""
_SIDES = ("UP", "DOWN", "STEMUP", "STEMDOWN", "ABOVE", "BELOW")
_BY_STEM = (*_SIDES, "ONSTEM", "OPPOSITETOSTEM")
_PLACES = ("ONSPACE", "ONLINE", "OUTSIDESTAFF", "ONSTAFF")
# For each symbol and phase: the decision, the values it takes, and those of which it needs one.
_Form = tuple[str, tuple[str, ...], tuple[str, ...]]
_MEASURE: _Form = ("groups", ("NBEAT", "BEAMTUPLETS"), ("NBEAT",))
_FORMS: dict[tuple[str, str], _Form] = {
    ("STEM", "INS"): ("side", _SIDES, _SIDES),
    ("STEM", "POS"): ("length", ("LENGTH",), ("LENGTH",)),
    ("BEAM", "INS"): ("side", (*_SIDES, "BEAM12", "BEAM23"), (*_SIDES, "BEAM12", "BEAM23")),
    ("BEAM", "POS"): ("slope", ("ANGLE", "ANYWHERE", "MAXRISE"), ("ANGLE",)),
    ("MEASURE", "INS"): _MEASURE,
    ("MEASURE", "POS"): _MEASURE,
    ("HEAD", "POS"): ("code", ("CODE",), ("CODE",)),
    ("STEMSTART", "POS"): ("start", ("DX", "DY"), ()),
    **{(curve, "INS"): ("side", _BY_STEM, _BY_STEM) for curve in CURVES},
    ("", "INS"): ("side", _BY_STEM, _BY_STEM),
    ("", "POS"): ("place", (*_PLACES, *_BY_STEM, "DX", "DY"), ()),
}
SYMBOLS = tuple(dict.fromkeys(symbol for symbol, _ in _FORMS if symbol))
_VALUES = {value for _, values, _ in _FORMS.values() for value in values}
_SAME_SIDE = {"UP": "above", "STEMUP": "above", "DOWN": "below", "STEMDOWN": "below"}


class Action(Struct, frozen=True):
    side: str = ""
    """above, below, onstem, oppositetostem, beam12 or beam23. A stem that is up is above."""
    length: float = 0.0
    slopes: tuple[float, float] = (0.0, 0.0)
    most_rise: float = 1e9
    is_anywhere: bool = False
    groups: tuple[int, ...] | str = ()
    """The shares of the bar, none for no beams, or BEATS or THREES."""
    beams_tuplets: bool = True
    glyph: str = ""
    places: tuple[str, ...] = ()
    dx: float = 0.0
    dy: float = 0.0

    def is_above(self, stem: str) -> bool:
        if self.side in ("onstem", "oppositetostem"):
            return (self.side == "onstem") == (stem == "up")
        return self.side == "above"


def read_action(tokens: Tokens, symbol: str, phase: str) -> tuple[str, Action]:
    """With the name of the decision that it settles."""
    place = tokens.next.place
    form = _FORMS.get((symbol if symbol in SYMBOLS else "", phase))
    if form is None:
        raise MillaError(f"{place}: {symbol} has no RULE{phase}; write {_other(phase)}")
    decision, allowed, needed = form
    fields: dict[str, Any] = {}
    given = set()
    while word := tokens.takes(*allowed):
        given.add(word)
        _read_value(tokens, word, fields)
    is_misplaced = tokens.next.kind == "word" and tokens.next.value in _VALUES
    if is_misplaced or (needed and not given & set(needed)):
        wanted = f"{' or '.join(allowed if is_misplaced else needed)} in a RULE{phase} for {symbol}"
        raise tokens.unexpected(wanted, allowed)
    return decision, Action(**fields)


def read_glyph(tokens: Tokens) -> str:
    token = tokens.next
    if token.kind == "text":
        name = tokens.take().value
        if name in smufl.names() or name == "text":
            return name
        raise MillaError(f"{token.place}: the music font has no glyph {name[:60]!r}")
    code = int(tokens.number(0, 0x10FFFF))
    if found := WEDEL_CODES.get(code) or smufl.name_of(code):
        return found
    raise MillaError(f"{token.place}: the music font has no glyph of the code {token.written}")


def _other(phase: str) -> str:
    return "RULEPOS" if phase == "INS" else "RULEINS"


def _read_value(tokens: Tokens, word: str, fields: dict[str, Any]) -> None:
    if word in _PLACES:
        fields["places"] = (*fields.get("places", ()), word)
    elif word in (*_BY_STEM, "BEAM12", "BEAM23"):
        fields["side"] = _SAME_SIDE.get(word, word.lower())
    elif word == "ANYWHERE":
        fields["is_anywhere"] = True
    elif word == "ANGLE":
        fields["slopes"] = _slopes(tokens)
    else:
        tokens.need("=", "==")
        if word == "LENGTH":
            fields["length"] = STEM_HEIGHT if tokens.takes("STEMHEIGHT") else tokens.number(0, 20)
        elif word == "MAXRISE":
            fields["most_rise"] = tokens.number(0, 20)
        elif word == "NBEAT":
            fields["groups"] = tokens.takes("BEATS", "THREES") or _shares(tokens)
        elif word == "BEAMTUPLETS":
            fields["beams_tuplets"] = tokens.need("ON", "OFF") == "ON"
        elif word == "CODE":
            fields["glyph"] = read_glyph(tokens)
        else:
            fields[word.lower()] = tokens.number(-20, 20)


def _shares(tokens: Tokens) -> tuple[int, ...]:
    shares = [int(tokens.number(0, 256))]
    while tokens.takes("+"):
        shares.append(int(tokens.number(1, 256)))
    return tuple(shares) if len(shares) > 1 else (1,) * shares[0]


def _slopes(tokens: Tokens) -> tuple[float, float]:
    relation = tokens.need("=", "==", "<", "<=", ">", ">=")
    if relation[0] == "=" and tokens.takes("["):
        one, _, other = tokens.number(-1, 1), tokens.need(";", ","), tokens.number(-1, 1)
        tokens.need("]")
        return min(one, other), max(one, other)
    slope = tokens.number(-1, 1)
    ranges = {"<": (0.0 if slope >= 0 else -1.0, slope), ">": (slope, 1.0), "=": (slope, slope)}
    return ranges[relation[0]]
