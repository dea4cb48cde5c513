"""Parts that come and go, have other names too, or do not start at the full score."""

from functools import partial
from typing import Protocol

from scoresync.notation.finding import number_of_part
from scoresync.renderer.base import Renderer
from scoresync.renderer.conditions import Conditions
from scoresync.renderer.guard import GuardedRenderer


class ChangesParts(Protocol):
    def parts_in(self, conditions: Conditions) -> tuple[str, ...]: ...


class HasFirstPart(Protocol):
    first_part: int
    """The part that a stand starts on. Swiping does not go below it."""


class FindsParts(Protocol):
    def part_number(self, choice: str) -> int:
        """For what somebody typed. `part_by_name` is the usual way."""
        ...


def parts_in(renderer: GuardedRenderer, conditions: Conditions) -> tuple[str, ...]:
    able = renderer.ability(ChangesParts)
    return (
        renderer.or_else(partial(able.parts_in, conditions), renderer.parts)
        if able
        else renderer.parts
    )


def first_part(renderer: GuardedRenderer) -> int:
    able, numbers = renderer.ability(HasFirstPart), range(len(renderer.parts))
    return renderer.or_else(lambda: numbers[able.first_part], 0) if able else 0


def part_number(renderer: GuardedRenderer, choice: str) -> int:
    """Among the parts that the score opens with. Raises ProtocolError if there is none such."""
    if able := renderer.ability(FindsParts):
        return renderer.attempt(lambda: range(len(renderer.parts))[able.part_number(choice)])
    if not choice:
        return first_part(renderer)
    return renderer.attempt(partial(part_by_name, renderer, choice))


def part_in(renderer: GuardedRenderer, choice: str, conditions: Conditions) -> int:
    """Among the parts that it has now."""
    parts = parts_in(renderer, conditions)
    if parts == renderer.parts or not choice:
        return part_number(renderer, choice)
    return number_of_part(parts, choice, renderer.score.identity.name)


def part_by_name(renderer: Renderer, choice: str) -> int:
    """By its number, name or file name, or by the start of a name if that is unique."""
    score = renderer.score
    return number_of_part(renderer.parts, choice, score.identity.name, score.images)
