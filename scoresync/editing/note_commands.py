"""The commands on notes, rests and beams: from words to operations, or a refusal."""

from typing import NamedTuple

from scoresync.editing import operations as op
from scoresync.editing import typed_notes
from scoresync.editing.finder import Finder, Found
from scoresync.editing.operations import EditError
from scoresync.editing.symbols import Family
from scoresync.notation import durations
from scoresync.notation.draft import MAX_BAR_LENGTH, MAX_HEADS, MAX_ITEMS_IN_CELL
from scoresync.notation.model import Figure, Head
from scoresync.notation.settings import Pitch, Setting, Transposition
from scoresync.notation.transposing import moved

_CLEF_STEPS = {"G": 32, "F": 24, "C": 28}
_QUARTER = op.Length((1, 4))


class ScoreRequest(NamedTuple):
    """`part` is the author's own, counted from 1, or 0."""

    finder: Finder
    words: list[str]
    part: int
    token: str


Proposal = tuple[op.Operation, Family]


def insert(asked: ScoreRequest) -> Proposal:
    finder, (name, text) = asked.finder, asked.words
    anchor: Figure | None = None
    if place := finder.empty_bar(name):
        bar, part = place
    elif name in finder.places or name[:1].isdecimal():
        bar, part = finder.bar(name), own_part(asked)
    else:
        found, anchor = finder.figure(name)
        bar, part = found.bar, found.part
    figures = finder.edited(bar, part).cell.figures
    model = anchor or min(figures, key=lambda f: (f.staff, f.voice), default=None)
    voice, staff = (model.voice, model.staff) if model else (1, 0)
    setting, (pitches, _, length) = finder.setting(bar, part, staff), text.partition("/")
    sounds = typed_notes.sounds_of(
        pitches, _nearby(finder, bar, part, anchor, setting), setting.key
    )
    follows = anchor if anchor and not anchor.fills_bar else None
    usual = typed_notes.length_like(follows) if follows else _QUARTER
    new = op.Insert(
        bar,
        part,
        follows.id if follows else "",
        voice,
        staff,
        sounds,
        typed_notes.length_of(length) if "/" in text else usual,
    )
    check_room(finder, bar, part, new.length)
    return new, "notes"


def chord(asked: ScoreRequest) -> Proposal:
    """Adds that note; or takes it away, if the chord has it."""
    found, figure = note_named(asked.finder, asked.words[0])
    key = asked.finder.setting(found.bar, found.part, figure.staff).key
    top = max(head.pitch for head in figure.heads)
    sounds = typed_notes.sounds_of(asked.words[1], Pitch(top.step + 3), key)
    if len(sounds) != 1 or len(figure.heads) >= MAX_HEADS:
        raise EditError(f"chord adds one note at a time, up to {MAX_HEADS}")
    if same := [head for head in figure.heads if head.pitch == sounds[0]]:
        if len(figure.heads) == 1:
            raise EditError(f"{figure.id} is that note already")
        return op.Delete(found.bar, found.part, same[0].id), "notes"
    return op.AddHead(found.bar, found.part, figure.id, sounds[0]), "notes"


def pitch(asked: ScoreRequest) -> Proposal:
    finder, (name, text) = asked.finder, asked.words
    found, figure = finder.figure(name)
    setting, heads = finder.setting(found.bar, found.part, figure.staff), heads_of(found, figure)
    if text in ("up", "down") and heads:
        steps = (head.pitch.step + (1 if text == "up" else -1) for head in heads)
        return repitched(found, [typed_notes.in_key(step, setting.key) for step in steps])
    near = heads[0].pitch if heads else _nearby(finder, found.bar, found.part, figure, setting)
    sounds = typed_notes.sounds_of(text, near, setting.key)
    if isinstance(found.node, Head) and len(sounds) != 1:
        raise EditError(f"{name} is one note of a chord, and takes one pitch")
    return repitched(found, sorted(Pitch(*sound) for sound in sounds))


def transposed_figure(finder: Finder, name: str, by: Transposition) -> Proposal:
    found, figure = note_named(finder, name)
    return repitched(found, [moved(head.pitch, by) for head in heads_of(found, figure)])


def duration(asked: ScoreRequest) -> Proposal:
    found, figure = asked.finder.figure(asked.words[0])
    old, text = typed_notes.length_like(figure), asked.words[1].removeprefix("/")
    is_dot = text in (".", "dot")
    length = op.Length(old.value, int(not old.dots)) if is_dot else typed_notes.length_of(text)
    length = op.Length(length.value, length.dots, length.ratio or old.ratio)
    check_room(asked.finder, found.bar, found.part, length)
    return op.SetLength(found.bar, found.part, figure.id, length), "notes"


def beam(asked: ScoreRequest) -> Proposal:
    """One beam over just these notes."""
    found, run, before = _run(asked)
    if len(run) < 2 or any(figure.value * 8 > 1 for figure in run):
        raise EditError("a beam joins two notes or more, each an eighth or shorter")
    joins = [*((f.id, False) for f in before), *((f.id, f is not run[-1]) for f in run)]
    return op.SetBeams(found.bar, found.part, run[0].id, tuple(joins)), "beams"


def unbeam(asked: ScoreRequest) -> Proposal:
    """After one note, it breaks the beam there. Over several, each gets its flag."""
    found, run, before = _run(asked)
    parted = [*before, *run] if len(run) > 1 else run
    return op.SetBeams(
        found.bar, found.part, run[0].id, tuple((f.id, False) for f in parted)
    ), "beams"


def own_part(asked: ScoreRequest) -> int:
    if not asked.part and len(asked.finder.score.parts) > 1:
        raise EditError("say which part that is for")
    return max(asked.part - 1, 0)


def note_named(finder: Finder, name: str) -> tuple[Found, Figure]:
    found, figure = finder.figure(name)
    if not figure.heads:
        raise EditError(f"{name} is a rest")
    return found, figure


def heads_of(found: Found, figure: Figure) -> list[Head]:
    """Those that the id names, from the lowest."""
    heads = [found.node] if isinstance(found.node, Head) else figure.heads
    return sorted(heads, key=lambda head: head.pitch)


def repitched(found: Found, pitches: list[Pitch]) -> Proposal:
    target = found.node if isinstance(found.node, Head) or not found.figure else found.figure
    sounds = tuple(map(typed_notes.in_range, pitches))
    return op.SetPitch(found.bar, found.part, target.id, sounds), "notes"


def check_room(finder: Finder, bar: str, part: int, more: op.Length | None = None) -> None:
    cell = finder.edited(bar, part).cell
    if max(len(cell.figures), len(cell.directions), len(cell.spans)) >= MAX_ITEMS_IN_CELL:
        raise EditError(f"a part has at most {MAX_ITEMS_IN_CELL} notes, texts or lines in a bar")
    length = finder.score.bars[finder.places[bar]].length
    if more and length + durations.dotted(more.written, more.dots) > MAX_BAR_LENGTH:
        raise EditError(f"a bar lasts at most {MAX_BAR_LENGTH} whole notes")


def _run(asked: ScoreRequest) -> tuple[Found, list[Figure], list[Figure]]:
    """The notes from one id to another, and the one before them if there is one."""
    (found, first), (far, last) = (note_named(asked.finder, asked.words[n]) for n in (0, -1))
    voice = asked.finder.edited(found.bar, found.part).voice(first.voice)
    notes = [figure for figure in voice if figure.heads and bool(figure.grace) == bool(first.grace)]
    names = [figure.id for figure in notes]
    if found[:2] != far[:2] or last.id not in names:
        raise EditError("a beam stays within one voice and one bar")
    start, end = sorted((names.index(first.id), names.index(last.id)))
    return found, notes[start : end + 1], notes[:start][-1:]


def _nearby(finder: Finder, bar: str, part: int, anchor: Figure | None, setting: Setting) -> Pitch:
    """The last note up to the anchor in this bar or the one before; or else the middle line."""
    index = finder.places[bar]
    figures = [
        f for each in finder.score.bars[max(index - 1, 0) : index] for f in each.cells[part].figures
    ]
    if anchor:
        figures += (f for f in finder.edited(bar, part).cell.figures if f.offset < anchor.offset)
        figures = [*(f for f in figures if f.voice == anchor.voice), anchor]
    clef = setting.clef
    middle = Pitch(_CLEF_STEPS.get(clef.sign, 32) + 2 * (3 - clef.line) + 7 * clef.octaves)
    return next((max(h.pitch for h in f.heads) for f in reversed(figures) if f.heads), middle)
