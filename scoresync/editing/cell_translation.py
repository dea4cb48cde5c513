"""An operation on one cell, as it must be in another edition; unless that has it already."""

from typing import NamedTuple

from msgspec.structs import replace

from scoresync.editing import operations as op
from scoresync.editing.archive import Version
from scoresync.editing.attachments import Site, placed_directions
from scoresync.editing.cell_matching import head_ids, same_figures
from scoresync.editing.counterparts import Counterparts, UnplacedError, Versions
from scoresync.editing.edited_cell import EditedCell, applied, within_reach
from scoresync.editing.replay import Replay
from scoresync.notation.model import ZERO, Cell, Figure, Span
from scoresync.notation.settings import Pitch, Transposition
from scoresync.notation.transposing import moved


class AlreadyThere(NamedTuple):
    """`same_as` gives the ids that the new edition has for what the command made."""

    same_as: dict[str, str]


def translate_in_cell(
    names: Counterparts, versions: Versions, old: op.InCell, token: str
) -> op.InCell | AlreadyThere:
    """Raises UnplacedError."""
    part, bar = names.part(old.part), names.need(old.bar, versions.new, "bar")
    was = names.old.cell(versions.old, old.bar, old.part)
    now = names.new.cell(versions.new, bar, part)
    new, made = replace(old, bar=bar, part=part), op.id_of(token)
    if isinstance(new, op.Insert) and isinstance(old, op.Insert):
        return _insert(names, versions, old, new, made)
    if isinstance(old, op.Delete):
        target = names.find(old.target, versions.new)
        if target and _has(now.cell, target) and not _is_printed_since(names, old.target):
            return replace(new, target=target)
        if not (target or _is_alike(names, versions, was, now)):
            names.need(old.target, versions.new, "note")
        return AlreadyThere({})
    new = replace(new, target=names.need(old.target, versions.new, "note"))
    if (figure := now.figure(new.target)) is None:
        raise UnplacedError("its note has been deleted here")
    if isinstance(new, op.SetPitch):
        new = replace(new, sounds=_moved(new.sounds, names.interval(versions, old.bar, old.part)))
    elif isinstance(new, op.AddHead):
        (sound,) = _moved((new.sound,), names.interval(versions, old.bar, old.part))
        new = replace(new, sound=sound)
    elif isinstance(new, op.AddSpan):
        end_bar = names.need(new.end_bar, versions.new, "last bar")
        new = replace(new, end_bar=end_bar, end=names.need(new.end, versions.new, "last note"))
    elif isinstance(new, op.SetBeams):
        joins = (
            (names.need(name, versions.new, "notes"), is_on)
            for name, is_on in new.joins
            if was.figure(name)  # one that was inserted may have been undone since
        )
        new = replace(new, joins=tuple(joins))
    found = _twin(names.new, versions.new, new, now)
    if found is not None and _twin(names.old, versions.old, old, was) is None:
        return AlreadyThere({made + ".h" * isinstance(new, op.AddHead): found} if found else {})
    suits_a_rest = (
        isinstance(new, op.SetPitch | op.SetLength) or getattr(new, "kind", "") == "words"
    )
    if not (figure.heads or suits_a_rest) and (before := was.figure(old.target)) and before.heads:
        raise UnplacedError("its note is a rest in this edition")
    return new


def _insert(
    names: Counterparts, versions: Versions, old: op.Insert, new: op.Insert, made: str
) -> op.Insert | AlreadyThere:
    was = names.old.cell(versions.old, old.bar, old.part)
    now = names.new.cell(versions.new, new.bar, new.part)
    interval = names.interval(versions, old.bar, old.part)
    # It is looked for as it came to be, since a note is often inserted first and adjusted after.
    final = names.final.cell(versions.final, old.bar, old.part)
    later = names.final.transposition(versions.final, old.bar, old.part).semitones
    later -= names.old.transposition(versions.old, old.bar, old.part).semitones
    for shift in dict.fromkeys((2 * interval.semitones, 2 * (interval.semitones - later))):
        for mine, theirs in same_figures(final.cell, now.cell, shift):
            if mine.id == made and names.is_new(theirs.id):
                heads = {a: b for a, b in head_ids(mine, theirs, shift) if a.startswith(made)}
                return AlreadyThere({made: theirs.id, **heads})
    target = old.target and names.need(old.target, versions.new, "note")
    if target and now.figure(target) is None and was.figure(old.target):
        raise UnplacedError("the note before it has been deleted here")
    if not (target or _is_alike(names, versions, was, now)):
        raise UnplacedError("this edition has other music in that bar")
    kin = (names.find(figure.id, versions.new) for figure in was.voice(old.voice))
    model = now.figure(target) or next(filter(None, (now.figure(n or "") for n in kin)), None)
    staff = min(old.staff, names.new.neutral.parts[new.part].staves - 1)
    voice = model.voice if model else old.voice
    return replace(
        new, target=target, voice=voice, staff=staff, sounds=_moved(old.sounds, interval)
    )


def _moved(sounds: tuple[op.Sound, ...], by: Transposition) -> tuple[op.Sound, ...]:
    if by == Transposition():
        return sounds
    pitches = (within_reach(moved(Pitch(*sound), by)) for sound in sounds)
    return tuple((pitch.step, pitch.alter) for pitch in pitches)


def _has(cell: Cell, name: str) -> bool:
    others = (*cell.directions, *cell.spans)
    return bool(EditedCell(cell).figure(name)) or any(each.id == name for each in others)


def _is_printed_since(names: Counterparts, name: str) -> bool:
    """To try a symbol and take it away again says nothing against an edition that prints it."""
    return name in names.made and op.maker_of(names.made[name]) not in names.new.archive.seen


def _is_alike(names: Counterparts, versions: Versions, was: EditedCell, now: EditedCell) -> bool:
    is_silent = not any(figure.heads and not figure.is_cue for figure in now.cell.figures)
    is_only_edits = all(op.maker_of(f.id) in names.new.archive.seen for f in now.cell.figures)
    found = (names.find(figure.id, versions.new) for figure in was.cell.figures)
    return is_silent or is_only_edits or any(found)


def _twin(replay: Replay, version: Version, change: op.InCell, edited: EditedCell) -> str | None:
    """The id of what it would make, if that is there; empty if it would only change nothing."""
    if (figure := edited.figure(change.target)) is None:
        return None
    match change:
        case op.AddHead(sound=sound):
            twins = [head.id for head in figure.heads if head.pitch == sound]
        case op.AddFeature(kind="marker"):
            twins = [
                each.id
                for each in figure.markers
                if (each.name, each.text) == (change.name, change.text)
                and (change.side == each.side or not change.side)
            ]
        case op.AddFeature(kind=kind, text=text):
            site = Site(change.bar, edited, replay.printed_cell(change.bar, change.part), ZERO)
            twins = [
                each.id
                for each in placed_directions(site)
                if (each.kind, each.offset) == (kind, figure.offset)
                and each.text.casefold() == text.casefold()
            ]
        case op.AddSpan():
            end = replay.cell(version, change.end_bar, change.part).figure(change.end)
            twins = [s.id for s in edited.cell.spans if end and _joins(s, change, figure, end)]
        case _:
            after = applied(edited, change, "").cell.figures
            twins = [""] * (list(map(_heard, after)) == list(map(_heard, edited.cell.figures)))
    return next(iter(twins), None)


def _joins(span: Span, wanted: op.AddSpan, first: Figure, last: Figure) -> bool:
    """A printed hairpin joins times, which programs put anywhere within the last note."""
    if (span.kind, span.octaves, span.end.bar) != (wanted.kind, wanted.octaves, wanted.end_bar):
        return False
    if span.start.figure and span.end.figure:
        return (span.start.figure, span.end.figure) == (first.id, last.id)
    ends_there = last.offset <= span.end.offset <= last.offset + last.duration
    return span.start.offset == first.offset and ends_there


def _heard(figure: Figure) -> tuple[object, ...]:
    heads = sorted((head.pitch, head.ties_on) for head in figure.heads)
    return heads, figure.duration, figure.value, None if figure.joins is None else figure.joins > 0
