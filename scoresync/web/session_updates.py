"""What every page is told of the session. Each kind is sent again only when it has changed."""

from itertools import groupby

from msgspec.structs import replace

from scoresync.editing.journal import Journal
from scoresync.ink.marks import ACROSS, Mark, score_key
from scoresync.protocol.endpoints import is_loopback
from scoresync.renderer.base import Renderer
from scoresync.session.log.state import NEVER, State
from scoresync.session.session_view import SessionView
from scoresync.web.browser_socket import packed


def transport(session_view: SessionView, session_time: float) -> bytes:
    """The state that holds now, and those to come. A page works out the rest from its clock."""
    runs = [next(run) for _, run in groupby(session_view.states, _transport_of)]
    current = max((n for n, s in enumerate(runs) if s.changed_at <= session_time), default=0)
    return packed(
        "transport",
        session=session_view.states[-1].session,
        states=[
            {"from": state.changed_at if n else NEVER, **_transport_of(state)}
            for n, state in enumerate(runs[current:])
        ],
    )


def programme(
    state: State,
    renderer: Renderer | None,
    problem: str | None,
    marks: tuple[Mark, ...],
    journal: Journal,
) -> bytes:
    listing, conditions, score = state.listing, replace(state.conditions, journal=journal), None
    if listing:
        duration = max(conditions.duration, 0)
        own = [
            (m.steps[0] / ACROSS * duration, m.text, m.id) for m in marks if m.tool == "landmark"
        ]
        given = [(at, name, "") for at, name in renderer.landmarks(conditions)] if renderer else []
        score = {
            "key": score_key(listing.identity),
            "identity": listing.identity,
            "problem": problem,
            "parts": renderer.parts_in(conditions) if renderer else (),
            "firstPart": renderer.first_part if renderer else 0,
            "isConducted": bool(renderer and renderer.is_conducted),
            "work": renderer.work.key if renderer and renderer.work else "",
            "earliest": renderer.earliest(conditions) if renderer else 0,
            "optionFields": renderer.option_fields if renderer else (),
            "options": [
                value
                for value in conditions.options or (renderer.default_options if renderer else ())
                if not isinstance(value, bytes)
            ],
            "landmarks": sorted(own + given),
        }
    set_list = [{"identity": each.identity, "duration": each.duration} for each in state.set_list]
    return packed("programme", score=score, setList=set_list)


def whereabouts(session_view: SessionView) -> bytes:
    """Where else a page can go, the primary first. No host means the one that it is talking to."""
    return packed(
        "whereabouts",
        health=session_view.connection.health,
        fellows=[
            {
                "host": "" if is_loopback(host) else host.partition("%")[0],
                "port": port,
                "leads": leads,
            }
            for (host, port), leads in session_view.gateways
        ],
    )


def _transport_of(state: State) -> dict[str, object]:
    return {
        "timeline": state.timeline,
        "pausedFor": state.paused_for,
        "countInUntil": state.count_in_until,
        "cue": state.cue,
        "notes": state.notes,
    }
