"""Why a decision went as it did."""

from collections.abc import Iterator

from scoresync.milla.facts import Facts
from scoresync.milla.rules import Rules


def explained(rules: Rules, symbol: str, decision: str, facts: Facts) -> Iterator[str]:
    """Every condition for it, the strongest first, and then the outcome."""
    yield f"{symbol} {decision}"
    for condition, rule, _ in rules.candidates(symbol, decision):
        place = condition.place
        yield f"  Checking Rule: {rule.name} ({place.source}, line {place.line})"
        for term in condition.terms:
            yield f"    {'verified' if term.test(facts) else 'failed  '}: {term.text}"
        if not condition.terms:
            yield "    verified: ALWAYS"
    rule = rules.winner(symbol, decision, facts).rule
    if rules.decide(symbol, decision, facts) is None:
        yield f"  Applied: what the file says. Otherwise it would be {rule.name}: {rule.text}"
    else:
        yield f"  Applied Rule: {rule.name}: {rule.text}"
