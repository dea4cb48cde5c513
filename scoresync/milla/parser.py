"""One rule file to its rules, conditions, priorities and symbols."""

from dataclasses import dataclass, field
from typing import NamedTuple

from scoresync.milla.actions import SYMBOLS, Action, read_action
from scoresync.milla.terms import Term, read_marker, read_term
from scoresync.milla.tokens import MillaError, Place, Tokens
from scoresync.scene.outlines import parsed

MAX_CHARACTERS = 48_000
_MOST_FAULTS = 20
_STATEMENTS = ("RULEINS", "RULEPOS", "RULEPRI", "INSIF", "POSIF", "DEFGROUP", "DEFSYM")
_STANDINGS = {"DEFAULT": 1, "": 0, "ALTERNATIVE": -1}


class Rule(NamedTuple):
    name: str
    symbol: str
    decision: str
    action: Action
    standing: int
    text: str
    place: Place


class Condition(NamedTuple):
    terms: tuple[Term, ...]
    rule: tuple[str, str]
    """Its phase and name."""
    place: Place


class Symbol(NamedTuple):
    """`path` is SVG path data in staff spaces, which stands in for a font."""

    group: str
    font: str
    code: int
    path: str
    place: Place


@dataclass
class Sheet:
    rules: dict[tuple[str, str], Rule] = field(default_factory=dict)
    conditions: list[Condition] = field(default_factory=list)
    priority: dict[str, Place] = field(default_factory=dict)
    groups: set[str] = field(default_factory=set)
    symbols: dict[str, Symbol] = field(default_factory=dict)


def parse(text: str, source: str) -> Sheet:
    """Raises MillaError with all its faults."""
    if len(text) > MAX_CHARACTERS:
        raise MillaError(f"{source}: over the limit of {MAX_CHARACTERS} characters")
    tokens, sheet, faults = Tokens(text, source), Sheet(), list[str]()
    while tokens.next.kind != "end" and len(faults) < _MOST_FAULTS:
        try:
            _statement(tokens, sheet)
        except MillaError as error:
            faults.append(str(error))
            while not _is_at_statement(tokens):
                tokens.take()
    if faults:
        raise MillaError("\n".join(faults))
    return sheet


def _is_at_statement(tokens: Tokens) -> bool:
    return tokens.next.kind == "end" or (
        tokens.next.kind == "word" and tokens.next.value in _STATEMENTS
    )


def _statement(tokens: Tokens, sheet: Sheet) -> None:
    if tokens.takes(";"):
        return
    place, word = tokens.next.place, tokens.takes(*_STATEMENTS)
    if not word:
        raise tokens.unexpected("a rule, a condition or a definition", _STATEMENTS)
    if word == "RULEPRI":
        sheet.priority = {}
        while not (_is_at_statement(tokens) or tokens.next.value == ";"):
            if not tokens.takes(","):
                at = tokens.next.place
                sheet.priority.setdefault(read_marker(tokens, "SLUR", "OCTAVE"), at)
    elif word == "DEFGROUP":
        sheet.groups.add(tokens.need_kind("text", "a name in quotes").value)
    elif word == "DEFSYM":
        name = tokens.need_kind("text", "a name in quotes").value
        sheet.symbols[name] = _symbol(tokens, place)
    elif word.endswith("IF"):
        sheet.conditions.append(_condition(tokens, word[:3], place))
    else:
        rule = _rule(tokens, word[4:], place)
        sheet.rules[word[4:], rule.name.casefold()] = rule
    if not (tokens.takes(";") or _is_at_statement(tokens)):
        raise tokens.unexpected("';'")


def _name(tokens: Tokens) -> str:
    if _is_at_statement(tokens):
        raise tokens.unexpected("a rule's name")
    return tokens.need_kind("word", "a rule's name").written


def _condition(tokens: Tokens, phase: str, place: Place) -> Condition:
    terms = [] if tokens.takes("ALWAYS") else [read_term(tokens)]
    while tokens.need("AND", "THEN") == "AND":
        terms.append(read_term(tokens))
    place = tokens.next.place
    return Condition(tuple(terms), (phase, _name(tokens)), place)


def _rule(tokens: Tokens, phase: str, place: Place) -> Rule:
    name, start = _name(tokens), tokens.position
    standing = _STANDINGS[tokens.takes("DEFAULT", "ALTERNATIVE")]
    place, symbol = tokens.next.place, read_marker(tokens, *SYMBOLS)
    tokens.need("RELNOTE", "RELSTAFF")
    decision, action = read_action(tokens, symbol, phase)
    return Rule(name, symbol, decision, action, standing, tokens.since(start), place)


def _symbol(tokens: Tokens, place: Place) -> Symbol:
    given, code = {}, -1
    while word := tokens.takes("GROUP", "FONT", "CODE", "PATH"):
        tokens.need("=")
        if word == "CODE":
            code = int(tokens.number(0, 0x10FFFF))
        else:
            given[word] = tokens.need_kind("text", "a text in quotes").value
    if "GROUP" not in given or (code < 0 and "PATH" not in given):
        raise tokens.unexpected("CODE" if "GROUP" in given else "GROUP", ("GROUP", "FONT", "CODE"))
    try:
        if "PATH" in given and max(abs(v) for _, vs in parsed(given["PATH"]) for v in vs) > 20:
            raise ValueError("a symbol may reach at most 20 staff spaces")
    except ValueError as error:
        raise MillaError(f"{place}: {error}") from None
    return Symbol(
        given["GROUP"], given.get("FONT", given["GROUP"]), code, given.get("PATH", ""), place
    )
