"""The commands that a node can name, so that a score's own controls work in every player."""

import json

from scoresync.protocol.osc import Message

Argument = int | float | str


def sends(address: str, *args: Argument) -> str:
    """A touch sends this message to the session."""
    return "send " + json.dumps([address, *args])


def slides(address: str, *args: Argument) -> str:
    """A drag keeps sending it, with one more argument: 0 at the box's foot and 1 at its top."""
    return "slide " + json.dumps([address, *args])


POINT, RELEASED = "point ", " up"
"""In `Scene.keys`, a key's name with RELEASED after it stands for letting go of it."""


def points(address: str, *args: Argument) -> str:
    """All that a pointer does sends it, with five more arguments.

    They are enter, leave, down, move, up or double; x and y from 0 to 1 across the box; and x and y
    from -1 to 1 across the screen's largest centred square.
    """
    return POINT + json.dumps([address, *args])


def shows_part(part: int) -> str:
    return f"part {part}"


def flips(switch: str) -> str:
    """A tap turns one of this screen's own `View.switches` on or off."""
    return f"switch {switch}"


LOOKS_BACK = "look"
LOOK_SECONDS = 15.0
"""During play, a stand that has looked away returns to the music after this long."""


def looks(pages: int, position: float | None = None) -> str:
    """This screen shows what is that many pages on from the position, or from the present one."""
    return f"look {pages}" if position is None else f"look {pages} {position:.4f}"


def look_of(argument: str, present: float) -> tuple[float, int] | None:
    pages, _, position = argument.partition(" ")
    return (float(position or present), int(pages)) if pages else None


CHOSEN_ID, TAPPED_ID, NEW_ID = "$", "&", "+"
"""A player puts these ids in: those of its picked note, of the one tapped, and of what is made."""


def picks(words: str) -> str:
    """Sets this screen's `View.pick`, or with nothing clears it."""
    return f"pick {words}".strip()


def edits(then: str, *words: str) -> str:
    """Asks for that edit, and `then` picks that id. With nothing the pick stays; `-` clears it."""
    return "edit " + json.dumps([then, *words])


def edit_of(action: str, pick: str, tapped: str, made: str) -> tuple[list[str], str]:
    """The words to ask, and the pick that follows. static/js/editor.js does the same."""
    (chosen, _, state), (then, *words) = pick.partition(" "), json.loads(action.partition(" ")[2])
    ids = {CHOSEN_ID: chosen, TAPPED_ID: tapped}
    after = {"": pick, "-": "", TAPPED_ID: tapped, NEW_ID: f"{made} {state}"}
    return [ids.get(word, word) for word in words], after.get(then, f"{then} {state}").strip()


def message_of(action: str, *more: Argument) -> Message:
    address, *args = json.loads(action.partition(" ")[2])
    return Message(address, (*args, *more))
