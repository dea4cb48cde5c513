"""The assertions that a condition joins with AND."""

import math
import operator
from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

from scoresync.milla.facts import Facts
from scoresync.milla.tokens import Tokens
from scoresync.milla.words import HEAD_TYPES, MARKER_GROUPS, NOTE_VALUES

Test = Callable[[Facts], bool]


class Term(NamedTuple):
    text: str
    test: Test


FLAGS: dict[str, Test] = {
    "INSINGLELAYER": lambda facts: facts.layer == "single",
    "INMULTIVOICE": lambda facts: facts.layer != "single",
    "INMULTIVOICEUPPER": lambda facts: facts.layer == "upper",
    "INMULTIVOICELOWER": lambda facts: facts.layer == "lower",
    "INCHORD": attrgetter("in_chord"),
    "STEMUP": lambda facts: facts.stem == "up",
    "STEMDOWN": lambda facts: facts.stem == "down",
    "FIRSTLOWER": attrgetter("is_first_lowest"),
    "FIRSTUPPER": attrgetter("is_first_highest"),
    "ABOVE": lambda facts: facts.side == "above",
    "BELOW": lambda facts: facts.side == "below",
    "ONSTEM": lambda facts: bool(facts.side) and facts.is_on_stem,
    "OPPOSITETOSTEM": lambda facts: bool(facts.side) and not facts.is_on_stem,
    # The rest are scoresync's own.
    "STEMSMIXED": lambda facts: facts.stem == "mixed",
    "GRACE": attrgetter("is_grace"),
    "REST": attrgetter("is_rest"),
    "TABLATURE": attrgetter("is_tablature"),
    "WITHLYRICS": attrgetter("has_lyrics"),
    "FREE": attrgetter("is_free"),
    "INBEAM": attrgetter("in_beam"),
    "CONCAVE": attrgetter("is_concave"),
    "ADDITIVE": attrgetter("is_additive"),
    "COMPOUND": lambda facts: facts.meter[0] > 3 and facts.meter[0] % 3 == 0,
}
NUMBERS: dict[str, Callable[[Facts], float]] = {
    "UPESTD-LOWESTD": attrgetter("spread"),
    "NUMUP-NUMD": attrgetter("balance"),
    "STAFFLINES": attrgetter("staff_lines"),
    "STAFFSPAN": attrgetter("staff_span"),
    "ONSTAFFNUMBER": attrgetter("staff_number"),
    "MEAN": attrgetter("mean"),
    "MHL": attrgetter("middle"),
    "MEAN-MHL": lambda facts: facts.mean - facts.middle,
    "BEAMDIS": attrgetter("spread"),
    "DELTA": lambda facts: facts.spread / (facts.count + 1),
    # The rest are scoresync's own.
    "NUMNOTES": attrgetter("count"),
    "BEAMS": attrgetter("beams"),
    "TREMOLO": attrgetter("tremolo"),
    "INTERVAL": lambda facts: abs(facts.rise),
    "RISE": attrgetter("rise"),
    "VALUE": attrgetter("value"),
}
_OPERATORS: dict[str, Callable[[float, float], bool]] = {
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    **dict.fromkeys(("=", "=="), lambda one, other: math.isclose(one, other, abs_tol=1e-6)),
}
_WORDS = (*FLAGS, *NUMBERS, *NOTE_VALUES, "HEAD", "NOTEWITH", "TIME", "NOT")


def read_term(tokens: Tokens) -> Term:
    start, is_denied = tokens.position, tokens.takes("NOT")
    test = _test(tokens)
    return Term(tokens.since(start), (lambda facts: not test(facts)) if is_denied else test)


def read_marker(tokens: Tokens, *others: str) -> str:
    """A defined symbol keeps its quotes, so that it cannot be taken for one of MILLA's words."""
    if tokens.next.kind == "text":
        return f'"{tokens.take().value}"'
    if found := tokens.takes(*MARKER_GROUPS, *others):
        return found
    raise tokens.unexpected("a symbol", (*MARKER_GROUPS, *others))


def _test(tokens: Tokens) -> Test:
    tokens.takes("NOTE")
    if tokens.takes("["):
        least = -math.inf if tokens.takes("VAR") else tokens.number()
        tokens.need(";", ",")
        most = math.inf if tokens.takes("VAR") else tokens.number()
        tokens.need("]")
        return lambda facts: least <= facts.height <= most
    if word := tokens.takes(*FLAGS):
        return FLAGS[word]
    if word := tokens.takes(*NOTE_VALUES):
        return lambda facts: facts.value == NOTE_VALUES[word]
    if tokens.takes("HEAD"):
        tokens.takes("=", "==")
        return _head_test(tokens)
    if tokens.takes("NOTEWITH"):
        marker = read_marker(tokens)
        return lambda facts: marker in facts.markers
    if tokens.takes("TIME"):
        tokens.need("=", "==")
        beats, _, value = tokens.number(1), tokens.need(";", "/", ","), tokens.number(1)
        return lambda facts: facts.meter == (beats, value)
    if tokens.peek().value == "PRECEED":
        near, _, far = read_marker(tokens), tokens.take(), read_marker(tokens)
        return lambda facts: (
            near in facts.markers and far in facts.markers[facts.markers.index(near) :]
        )
    return _comparison(tokens)


def _head_test(tokens: Tokens) -> Test:
    if tokens.next.value == "NOTE" and tokens.peek().value == "NOTE2":  # as in NOTE BREVE
        tokens.take()
    if tokens.takes("NOTE_BREVE", "NOTE2"):
        return lambda facts: facts.head == "CLASSIC" and facts.value == 2
    if not (kind := tokens.takes(*HEAD_TYPES)):
        raise tokens.unexpected("a type of head", HEAD_TYPES)
    return lambda facts: facts.head == kind


def _comparison(tokens: Tokens) -> Test:
    name = tokens.takes(*NUMBERS, "UPESTD", "NUMUP")
    if not name:
        raise tokens.unexpected("a condition", _WORDS)
    differences = [each.partition("-")[2] for each in NUMBERS if each.startswith(name + "-")]
    if differences and (name not in NUMBERS or tokens.next.value == "-"):
        name += tokens.need("-") + tokens.need(*differences)
    compare, limit, measure = _OPERATORS[tokens.need(*_OPERATORS)], tokens.number(), NUMBERS[name]
    if tokens.takes("/"):
        limit /= tokens.number(1)
    return lambda facts: compare(measure(facts), limit)
