"""Rule files laid over the house style, and the choice of one rule for each decision."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

from scoresync.milla.actions import Action
from scoresync.milla.facts import Facts
from scoresync.milla.parser import Condition, Rule, Sheet, Symbol, parse
from scoresync.milla.tokens import MillaError
from scoresync.milla.words import GENERIC, MARKER_GROUPS

STYLES = ("house", "modern")
MAX_FILES = 8
_MOST_REMEMBERED = 100_000

Source = tuple[str, str]
"""A rule file's name, and its text."""


class Candidate(NamedTuple):
    condition: Condition
    rule: Rule
    layer: int
    """0 is the house style."""


class Rules:
    """A later layer wins, then the condition of most terms, then DEFAULT, and then the last."""

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.symbols: dict[str, Symbol] = {
            n: s for sheet in sheets for n, s in sheet.symbols.items()
        }
        order = dict.fromkeys(symbol for sheet in reversed(sheets) for symbol in sheet.priority)
        self._ranks = {symbol: rank for rank, symbol in enumerate(order)}
        self._all = list(_candidates(sheets))
        self._by_decision: dict[tuple[str, str], list[Candidate]] = {}
        self._remembered: dict[tuple[str, str, Facts], Candidate] = {}
        if faults := list(_faults(sheets, self.symbols)):
            raise MillaError("\n".join(faults[:20]))

    def decide(self, symbol: str, decision: str, facts: Facts) -> Action | None:
        """None where the file has decided, and no rule of the user's says otherwise."""
        winner = self.winner(symbol, decision, facts)
        return winner.rule.action if facts.is_free or winner.layer else None

    def action(self, symbol: str, decision: str, facts: Facts) -> Action:
        """For what no file decides."""
        return self.winner(symbol, decision, facts).rule.action

    def winner(self, symbol: str, decision: str, facts: Facts) -> Candidate:
        key = (symbol, decision, facts)
        if (found := self._remembered.get(key)) is None:
            if len(self._remembered) > _MOST_REMEMBERED:
                self._remembered = {}
            for found in self.candidates(symbol, decision):
                for term in found.condition.terms:
                    if not term.test(facts):
                        break
                else:
                    break
            assert found, "the house style has a rule for every case"
            self._remembered[key] = found
        return found

    def candidates(self, symbol: str, decision: str) -> list[Candidate]:
        """The strongest first. A symbol's own rule wins a tie with its group's."""
        if (symbol, decision) not in self._by_decision:
            group, is_marker = (
                f'"{self.group_of(symbol)}"',
                symbol[0] == '"' or symbol in MARKER_GROUPS,
            )
            fallback = f'"{GENERIC}"' if symbol[0] == '"' else symbol
            names = (fallback, group, symbol) if is_marker else (symbol,)
            found = [c for c in self._all if c.rule.symbol in names and c.rule.decision == decision]
            found.sort(
                key=lambda c: (
                    c.layer,
                    len(c.condition.terms),
                    c.rule.standing,
                    c.rule.symbol == symbol,
                )
            )
            self._by_decision[symbol, decision] = found[::-1]
        return self._by_decision[symbol, decision]

    def group_of(self, symbol: str) -> str:
        defined = self.symbols.get(symbol[1:-1]) if symbol[0] == '"' else None
        return defined.group if defined else MARKER_GROUPS.get(symbol, GENERIC)

    def rank(self, symbol: str) -> int:
        """The lowest is nearest the note. A symbol that is not listed goes with its group."""
        ranks, group = self._ranks, f'"{self.group_of(symbol)}"'
        return ranks.get(symbol, ranks.get(group, ranks[f'"{GENERIC}"']))


@cache
def style_text(name: str) -> str:
    return (files("scoresync.milla") / "styles" / f"{name}.milla").read_text("utf-8")


@cache
def _house() -> Sheet:
    return parse(style_text("house"), "house.milla")


def sheets_of(sources: Sequence[Source]) -> list[Sheet]:
    if len(sources) > MAX_FILES:
        raise MillaError(f"at most {MAX_FILES} rule files can lie over the house style")
    return [_house(), *(parse(text, name) for name, text in sources)]


@lru_cache(maxsize=16)
def rules_of(sources: tuple[Source, ...] = ()) -> Rules:
    """Raises MillaError."""
    return Rules(sheets_of(sources))


def _rule_for(condition: Condition, sheets: Sequence[Sheet], layer: int) -> Rule | None:
    """A condition may name a rule of a lower layer, and a higher one may give it other values."""
    key = (condition.rule[0], condition.rule[1].casefold())
    own = next((s.rules[key] for s in reversed(sheets[: layer + 1]) if key in s.rules), None)
    for sheet in sheets[layer + 1 :]:
        if own and key in sheet.rules and sheet.rules[key].symbol == own.symbol:
            own = sheet.rules[key]._replace(standing=own.standing)
    return own


def _candidates(sheets: Sequence[Sheet]) -> Iterator[Candidate]:
    for layer, sheet in enumerate(sheets):
        for condition in sheet.conditions:
            if rule := _rule_for(condition, sheets, layer):
                yield Candidate(condition, rule, layer)


def _faults(sheets: Sequence[Sheet], symbols: dict[str, Symbol]) -> Iterator[str]:
    groups = {GENERIC, *MARKER_GROUPS.values()}.union(*(sheet.groups for sheet in sheets))
    known = {f'"{name}"' for name in (*groups, *symbols)}
    for layer, sheet in enumerate(sheets):
        for condition in sheet.conditions:
            if _rule_for(condition, sheets, layer) is None:
                yield f"{condition.place}: there is no RULE{' '.join(condition.rule)}"
        for symbol in sheet.symbols.values():
            if symbol.group not in groups:
                yield f'{symbol.place}: there is no DEFGROUP "{symbol.group}"'
        named = (
            *((rule.symbol, rule.place) for rule in sheet.rules.values()),
            *sheet.priority.items(),
        )
        for name, place in named:
            if name[0] == '"' and name not in known:
                yield f"{place}: there is no DEFSYM or DEFGROUP {name}"
