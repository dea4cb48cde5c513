"""An object's maps, from its box to time. The box runs from 0 to 1 each way."""

from fractions import Fraction
from functools import lru_cache

from msgspec.structs import replace

from scoresync.inscore.graphics import engraved_pages, text_layout
from scoresync.inscore.language.calls import Args, Misfit, Ratio, word
from scoresync.inscore.model import signals
from scoresync.inscore.model.map_text import pairs_in
from scoresync.inscore.model.mapping import Mapping, Segment, is_empty, segment
from scoresync.inscore.model.objects import SCORES, TEXTS, Look, MapSource
from scoresync.inscore.model.run import MAX_SCRIPT_BYTES, Run, text_in
from scoresync.inscore.model.score_state import ScoreState, maps_table

MAX_MAPS = 64
VERBS = {"map", "map+", "mapf"}
NO_MAP = Mapping(())


def map_of(state: ScoreState, address: str, name: str = "") -> Mapping:
    """Empty if it has none of that name."""
    item, source = state.item(address), state.maps(address).get(name)
    look = item.look
    if look.kind in SCORES and not (source and source.is_deleted):
        engraving = engraved_pages.engraving_of(state, look)
        return engraving.map(name or "staff1") if engraving else NO_MAP
    if source is None or source.is_deleted:
        return NO_MAP if name else _whole(item.duration)
    data = state.read(source.file) if source.file else b""
    return NO_MAP if data is None else _made(source, data, _measure(state, address, look))[0]


def names_of(state: ScoreState, address: str) -> list[str]:
    own = state.maps(address)
    return sorted(name for name in {"", *own} if not (name in own and own[name].is_deleted))


def obey(run: Run, address: str, verb: str, args: Args) -> None:
    look, table = run.item(address).look, maps_table(address)
    name, given = word(args[:1])[:64] if len(args) > 1 else "", word(args[-1:])
    if len(args) > 2:
        raise Misfit("expected a name, perhaps, and then one string")
    if verb == "map" and given == "del":
        is_computed = look.kind in SCORES and not name
        run.put(table, name, MapSource(is_deleted=True) if is_computed else None)
        return
    if len(run.maps(address)) >= MAX_MAPS and name not in run.maps(address):
        raise Misfit(f"an object may have at most {MAX_MAPS} maps")
    if look.kind in SCORES:
        engraved_pages.check_map_name(given or "staff1")
        run.put(table, given, MapSource())
        return
    if verb == "mapf":
        source = MapSource(file=run.file(address, given))
    else:
        pairs_in(given)
        old = run.maps(address).get(name, MapSource()) if verb == "map+" else MapSource()
        source = replace(old, text=f"{old.text}\n{given}".strip())
    data = run.data(source.file, MAX_SCRIPT_BYTES) if source.file else b""
    _, dropped = _made(source, data, _measure(run, address, look))
    run.put(table, name, source)
    if dropped:
        which = ", ".join(map(str, dropped[:8]))
        raise Misfit(f"segment {which} does not lie in the {look.kind}, and is dropped")


def described(state: ScoreState, address: str) -> list[Args]:
    found: list[Args] = []
    for name, source in sorted(state.maps(address).pairs(), key=lambda pair: pair[0]):
        named = (name,) if name else ()
        if source.file:
            found.append(("mapf", *named, source.file))
        if source.text:
            found.append(("map+" if source.file else "map", *named, source.text))
        elif not source.file:
            found.append(("map", "del" if source.is_deleted else name))
    return found


@lru_cache(maxsize=256)
def _whole(duration: Ratio) -> Mapping:
    return Mapping([(segment(0, 1, 0, 1), segment(0, Fraction(*duration)))])


def _measure(state: ScoreState, address: str, look: Look) -> Look:
    """Just that part of its looks which decides where its own units lie."""
    if look.kind in TEXTS:
        return text_layout.measure_of(look)
    if look.kind == "graph":
        name = str(look.given[0])
        try:
            size = signals.size_of(state, signals.holder_of(state, address, name), name)
        except Misfit:
            size = 1
        return Look("graph", pixels=(size, 1))
    return Look("img", pixels=look.pixels) if look.kind == "img" else Look("rect")


@lru_cache(maxsize=128)
def _made(source: MapSource, data: bytes, measure: Look) -> tuple[Mapping, list[int]]:
    """With the numbers of the segments that do not fit."""
    given = (*pairs_in(text_in(data, source.file)), *pairs_in(source.text))
    boxes = [None if is_empty(time) else _in_box(local, measure) for local, time in given]
    pairs = ((box, time) for box, (_, time) in zip(boxes, given, strict=True) if box)
    return Mapping(pairs), [number for number, box in enumerate(boxes, 1) if box is None]


def _in_box(local: Segment, measure: Look) -> Segment | None:
    if measure.kind == "graph":
        local = (*local, *segment(0, 1))
    if len(local) != 2 or any(start > end for start, end in local):
        return None
    if measure.kind in TEXTS:
        return text_layout.box_of(measure, local)
    if measure.kind == "rect":
        return segment(*((edge + 1) / 2 for interval in local for edge in interval))
    pairs = list(zip(local, measure.pixels, strict=True))
    if any(start < 0 or end > size for (start, end), size in pairs):
        return None
    return segment(*(edge / size for interval, size in pairs for edge in interval))
