"""Keeps plugins working that used more of release 0.1.0's `Renderer` than the manual offered."""

from typing import Any, cast

from scoresync.protocol.osc import Message, Value
from scoresync.renderer.abilities.duration import LimitsDuration
from scoresync.renderer.abilities.ipads import CatchesUp, ForgivesPrefs
from scoresync.renderer.abilities.musical_time import ConductsItself
from scoresync.renderer.abilities.options import HasOptions, OptionFields
from scoresync.renderer.abilities.parts import FindsParts, HasFirstPart, part_by_name
from scoresync.renderer.abilities.preface import HasPreface
from scoresync.renderer.base import Renderer
from scoresync.renderer.conditions import Conditions, View


class _Defaults(
    Renderer,
    CatchesUp,
    ConductsItself,
    FindsParts,
    ForgivesPrefs,
    HasFirstPart,
    HasOptions,
    HasPreface,
    LimitsDuration,
):
    """The members that a plugin could override or call there, as they were."""

    default_options: tuple[Value, ...] = ()
    option_fields: OptionFields = ()
    is_conducted = plays_without_prefs = False
    first_part = 0

    def options(self, request: Message) -> tuple[Value, ...] | None:
        return request.args if self.score.has_options else None

    def catch_up_request(self) -> Message | None:
        return None

    def fit_duration(self, wanted: float) -> float:
        return wanted

    def earliest(self, conditions: Conditions) -> float:
        return 0.0

    def opening(self, conditions: Conditions, view: View) -> float:
        return 0.0

    def part_in(self, choice: str, conditions: Conditions) -> int:
        return self.part_number(choice)

    def part_number(self, choice: str) -> int:
        return part_by_name(self, choice) if choice else self.first_part


def with_defaults(kind: Any) -> type[Renderer]:
    """A plugin's class with those behind it, where `super()` finds them. Ours stay as they are."""
    if kind.__module__.startswith("scoresync."):
        return cast(type[Renderer], kind)
    return type(kind.__name__, (kind, _Defaults), {"__module__": kind.__module__})
