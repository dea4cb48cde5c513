"""What every page is told of the session. Each kind is sent again only when it has changed."""

from itertools import groupby

from msgspec.structs import replace

from scoresync.editing.journal import Journal
from scoresync.ink.marks import edition_key
from scoresync.protocol.endpoints import is_loopback
from scoresync.renderer.abilities.editing import work_of
from scoresync.renderer.abilities.options import default_options, option_fields
from scoresync.renderer.abilities.parts import first_part, parts_in
from scoresync.renderer.abilities.preface import earliest_position
from scoresync.renderer.hosted import HostedRenderer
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


def open_score(
    state: State, renderer: HostedRenderer | None, problem: str | None, journal: Journal
) -> bytes:
    """The open score and the set list."""
    listing, conditions, score = state.listing, replace(state.conditions, journal=journal), None
    if listing:
        work, musical_map = work_of(renderer), renderer and renderer.musical_map(conditions)
        score = {
            "key": edition_key(listing.digest, listing.index),
            "identity": listing.identity,
            "problem": problem,
            "parts": parts_in(renderer, conditions) if renderer else (),
            "firstPart": first_part(renderer) if renderer else 0,
            "isConducted": bool(renderer and renderer.has_rate),
            "hasBars": bool(musical_map and musical_map.has_bars),
            "work": work.key if work else "",
            "earliest": earliest_position(renderer, conditions),
            "optionFields": option_fields(renderer) if renderer else (),
            "options": [
                value
                for value in conditions.options or default_options(renderer)
                if not isinstance(value, bytes)
            ],
            "landmarks": musical_map.landmarks if musical_map else (),
            "unplacedMarks": [(m.name, m.id) for m in musical_map.unplaced] if musical_map else (),
        }
    set_list = [
        {
            "identity": each.identity,
            "duration": each.duration,
            "key": edition_key(each.digest, each.index),
        }
        for each in state.set_list
    ]
    return packed("programme", score=score, setList=set_list)


def other_nodes(session_view: SessionView) -> bytes:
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
