"""A study with a repeat, and console marks made as the web gateway makes them."""

from functools import cache

from msgspec.structs import replace

from scoresync.ink.console_marks import console_marks, placed_now
from scoresync.ink.marks import ACROSS, Mark, new_id, put_message, score_key
from tests.support import scores

# Each bar lasts 2 s. Bars 11 to 20 are repeated, so bar 57 begins at 132 s of 180.
_SIGNS = {11: r'\repeatBegin \mark<"A">', 21: r"\repeatEnd"}
_BARS = " ".join(f"{_SIGNS.get(n, '')} c d e f" for n in range(1, 81))
_STUDY = rf'{{[\meter<"4/4"> \tempo<"", "1/4=120"> {_BARS}], [{"g/1 " * 80}]}}'
BAR_57 = 132


def study_files():
    return scores.typed("Notation", None, {"music": _STUDY.encode()})


@cache
def study():
    return scores.open_content(study_files()).renderers[0]


def old_mark(name, share):
    """As release 0.1.0 wrote one."""
    return Mark(new_id(), 1, "landmark", text=name, steps=(round(share * ACROSS), 0))


def new_mark(name, position, renderer, conditions):
    asked = replace(old_mark(name, position / conditions.duration), paper=f"position {position}")
    return placed_now(asked, renderer.musical_map(conditions))


def mark_offline(offline, name, position):
    added = console_marks([new_mark(name, position, offline.renderer, offline.conditions)])
    offline.conditions = replace(offline.conditions, marks=offline.conditions.marks + added)


def put(machine, *marks):
    machine.handle("command", put_message(score_key(machine.moment.state.listing.identity), marks))
    machine.world.run(0.5)


def mark_at(machine, name, position):
    put(machine, new_mark(name, position, renderer_of(machine), machine.moment.conditions))


def renderer_of(machine):
    return machine.packages.renderer(machine.moment.state.listing)


def map_of(machine):
    return renderer_of(machine).musical_map(machine.moment.conditions)
