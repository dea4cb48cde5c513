"""What the player shows over the music: link health, cue lights, the count-in and messages."""

import math

from scoresync.player import widgets
from scoresync.player.frame_state import FrameState
from scoresync.player.widgets import AMBER, BRIGHT, DIM, GREEN, RED, SLATE, box, dot, label
from scoresync.scene.fonts import shortened, text_width, wrapped
from scoresync.scene.nodes import Colour, Group, Node
from scoresync.session.log.state import NOTE_SECONDS
from scoresync.session.session_view import Health

CUE_SECONDS = 1.5
_CUE_FADE_SECONDS = 0.6

_HEALTH: dict[Health, tuple[Colour, str]] = {
    "leading": (GREEN, ""),
    "good": (GREEN, ""),
    "weak": (AMBER, ""),
    "lost": (AMBER, "Reconnecting"),
    "cut off": (AMBER, "On its own"),
    "searching": (DIM, ""),
}


def health_sign(now: FrameState) -> list[Node]:
    """A dot in the corner, with words only when something is wrong."""
    health = now.session_view.connection.health
    is_looking = health == "leading" and now.moment.state.listing is None
    u, (colour, words) = now.unit, _HEALTH["searching" if is_looking else health]
    if now.is_unsaved and not words:
        colour, words = AMBER, "Not saving"
    x, y = now.width - 12 * u, now.height - now.bar_height / 2
    nodes: list[Node] = [dot("health", x, y, 3.5 * u, colour)]
    if words:
        width = text_width(words, 14 * u)
        y -= now.bar_height * 0.85 if now.bar_opacity else 0
        left = x - width - 26 * u
        nodes += [
            box("health plate", (left, y - 12 * u, width + 16 * u, 24 * u), SLATE, radius=12 * u),
            label(words, left + 8 * u, y, 14 * u, colour),
        ]
    return nodes


def cue_light(now: FrameState) -> list[Node]:
    """A frame round the screen, which hides no music, and a shape for the colour-blind."""
    name, since = now.moment.state.cue or ("", -math.inf)
    left = since + CUE_SECONDS - now.moment.session_time
    if left <= 0:
        return []
    u, width, height = now.unit, now.width, now.height
    colour, edge = RED if name == "Red" else GREEN, 16 * u
    sides = (
        (0, 0, width, edge),
        (0, height - edge, width, edge),
        (0, edge, edge, height - 2 * edge),
        (width - edge, edge, edge, height - 2 * edge),
    )
    sign = (
        box("stop", (59 * u, 59 * u, 34 * u, 34 * u), BRIGHT, radius=3 * u)
        if name == "Red"
        else widgets.triangle("go", (62 * u, 54 * u, 38 * u, 44 * u), BRIGHT)
    )
    frame = (box(f"cue side {n}", side, colour) for n, side in enumerate(sides))
    children = (*frame, dot("cue lamp", 76 * u, 76 * u, 44 * u, colour), sign)
    return [Group(id="cue", opacity=min(left / _CUE_FADE_SECONDS, 1.0), children=children)]


def count_in(now: FrameState) -> list[Node]:
    """Top left, where the music has already been. The ring beats each second."""
    until, u = now.moment.state.count_in_until, now.unit
    left = 0.0 if until is None else until - now.moment.session_time
    if left <= 0:
        return []
    centre = 76 * u
    ring = (dot("count ring", centre, centre, 58 * u, widgets.ACCENT),)
    return [
        Group(id="count beat", opacity=(left % 1 or 1) ** 2, children=ring),
        dot("count disc", centre, centre, 50 * u, SLATE),
        label(str(math.ceil(left - 1e-6)), centre, centre, 72 * u, centred=True),
    ]


def note(now: FrameState) -> list[Node]:
    """The conductor's words, large enough to be read in passing."""
    u, moment = now.unit, now.moment
    fresh = (n for n in reversed(moment.state.notes) if moment.session_time < n.at + NOTE_SECONDS)
    text = next((each.text for each in fresh if each.to in ("", now.name)), "")
    lines = wrapped(text, 30 * u, now.width - 80 * u)[:4]
    if not lines:
        return []
    width = max(text_width(line, 30 * u) for line in lines) + 48 * u
    area = ((now.width - width) / 2, 12 * u, width, (18 + 38 * len(lines)) * u)
    return [
        box("note", area, widgets.ACCENT, radius=12 * u),
        *(
            label(line, now.width / 2, (40 + 38 * n) * u, 30 * u, SLATE, centred=True)
            for n, line in enumerate(lines)
        ),
    ]


def message_plate(now: FrameState) -> list[Node]:
    u = now.unit
    lines = wrapped(now.message, 17 * u, now.width - 80 * u)[:4]
    if not lines:
        return []
    width = max(text_width(line, 17 * u) for line in lines) + 36 * u
    height = (14 + 24 * len(lines)) * u
    top = now.height - (now.bar_height if now.bar_opacity else 0) - height - 7 * u
    plate = box("message", ((now.width - width) / 2, top, width, height), SLATE, radius=19 * u)
    return [
        plate,
        *(
            label(line, now.width / 2, top + (19 + 24 * n) * u, 17 * u, centred=True)
            for n, line in enumerate(lines)
        ),
    ]


def waiting_screen(now: FrameState) -> list[Node]:
    """Stands in for a score that is not here yet, and says why."""
    u, centre, middle = now.unit, now.width / 2, (now.height - now.bar_height) / 2
    title, detail = _reason_for_waiting(now)
    room = now.width - 60 * u
    nodes: list[Node] = [
        label(shortened(title, 30 * u, room), centre, middle - 24 * u, 30 * u, centred=True)
    ]
    for n, line in enumerate(wrapped(detail, 18 * u, min(room, 640 * u))[:6]):
        nodes.append(label(line, centre, middle + (16 + 26 * n) * u, 18 * u, DIM, centred=True))
    progress = now.session_view.progress
    if progress and not now.problem:
        length, share = min(room, 360 * u), progress.received / max(progress.size, 1)
        x, y = centre - length / 2, middle + 50 * u
        nodes.append(box("whole", (x, y, length, 4 * u), widgets.RAISED))
        nodes.append(box("fetched", (x, y, length * share, 4 * u), widgets.ACCENT))
    return nodes


def _reason_for_waiting(now: FrameState) -> tuple[str, str]:
    listing, connection, progress = (
        now.moment.state.listing,
        now.session_view.connection,
        now.session_view.progress,
    )
    if listing and now.problem:
        return f"Cannot show {listing.identity.name}", now.problem
    if listing and now.renderer:
        return str(listing.identity), ""
    if listing:
        received, size = progress or (0, listing.size)
        return str(
            listing.identity
        ), f"Fetching the score: {received / 1e6:.1f} of {size / 1e6:.1f} MB"
    if connection.health == "searching":
        failure = f"{connection.detail.capitalize()}. " if connection.detail else ""
        return f"Connecting to {connection.leader}", f"{failure}This stand joins as soon as it can."
    if connection.health == "leading":
        return (
            "Looking for a session",
            "Start one with “scoresync serve SCORE”, or join by address with “--connect HOST”.",
        )
    return "Waiting for a score", f"{connection.leader} has none open."
