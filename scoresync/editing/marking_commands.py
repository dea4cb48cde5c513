"""The commands that add to a note and take from it: ADD, ADDH, DELF, DELH and DEL."""

from scoresync.editing import operations as op
from scoresync.editing import symbols
from scoresync.editing.edited_cell import displaces
from scoresync.editing.finder import Finder, Found
from scoresync.editing.note_commands import (
    Proposal,
    ScoreRequest,
    check_room,
    heads_of,
    note_named,
    repitched,
)
from scoresync.editing.operations import EditError
from scoresync.editing.symbols import Family
from scoresync.editing.typed_notes import shown
from scoresync.notation.draft import MAX_TEXT_CHARACTERS
from scoresync.notation.model import Direction, Figure, Marker, Side, Span
from scoresync.notation.settings import Pitch
from scoresync.notation.words import is_dynamic

_NEED_TEXT = ("fingering", "pluck", "string")
_MOST_MARKERS = 16
_SIDES: dict[str, Side] = {"above": "above", "below": "below"}


def add(asked: ScoreRequest) -> Proposal:
    finder, (name, word, *more) = asked.finder, asked.words
    if word.lower() in symbols.SPANS and more and more[0] not in _SIDES:
        return add_span(asked._replace(words=[word, name, *more]))
    found, figure = finder.figure(name)
    bar, part = found.bar, found.part
    check_room(finder, bar, part)
    if word == "text":
        text = " ".join(" ".join(more).split())
        if not (0 < len(text) <= MAX_TEXT_CHARACTERS and text.isprintable()):
            raise EditError(f"a text has from 1 to {MAX_TEXT_CHARACTERS} printable characters")
        return op.AddFeature(bar, part, figure.id, "words", text=text, side="above"), "text"
    side = _SIDES[more.pop()] if more and more[-1] in _SIDES else ""
    if word.isdecimal():
        word, more = "fingering", [word, *more]
    marker = symbols.marker_named(word)
    text = more.pop(0) if more and marker in _NEED_TEXT else ""
    if more:
        raise EditError(f"{shown(more[0])} is one word too many")
    if word == "tie":
        return _tie(finder, name)
    if word in symbols.ACCIDENTALS:
        found, figure = note_named(finder, name)
        alter = symbols.ACCIDENTALS[word]
        return repitched(found, [Pitch(h.pitch.step, alter) for h in heads_of(found, figure)])
    if is_dynamic(word):
        if any(each.text == word for each in finder.directions_at(found, figure)):
            raise EditError(f"{figure.id} has {word} already")
        return op.AddFeature(bar, part, figure.id, "dynamic", text=word, side=side), "dynamics"
    if marker is None:
        raise EditError(
            f"there is no symbol {shown(word)}: try such as staccato, up-bow, fermata, mf, 3, tie, "
            "sharp, or text and some words"
        )
    _check_marker(Marker("", marker, side, text), figure)
    feature = op.AddFeature(bar, part, figure.id, "marker", marker, text, side)
    return feature, symbols.marker_family(marker)


def add_span(asked: ScoreRequest) -> Proposal:
    finder, (word, *names) = asked.finder, asked.words
    if names[-1].lower() in symbols.SPANS:
        word, names = names[-1], [word, *names[:-1]]
    if word.lower() not in symbols.SPANS or len(names) != 2:
        raise EditError(f"give two notes, and one of {', '.join(symbols.SPANS)}")
    kind, octaves = symbols.SPANS[word.lower()]
    is_on_notes = kind in ("slur", "glissando", "trill")
    ends = [note_named(finder, name) if is_on_notes else finder.figure(name) for name in names]
    ends.sort(key=lambda end: (finder.places[end[0].bar], end[1].offset, not end[1].grace))
    (found, first), (far, last) = ends
    if found.part != far.part:
        raise EditError("both ends must be in one part")
    if first is last and kind in ("slur", "glissando"):
        raise EditError(f"a {kind} needs two different notes")
    check_room(finder, found.bar, found.part)
    span = op.AddSpan(found.bar, found.part, first.id, kind, far.bar, last.id, octaves)
    return span, symbols.SPAN_FAMILIES.get(kind, "lines")


def delete(asked: ScoreRequest) -> Proposal:
    """Whatever has that id; or from the note of that id, the symbol that is named."""
    found = asked.finder.symbol(asked.words[0])
    if len(asked.words) > 1:
        found, figure = asked.finder.figure(asked.words[0])
        if asked.words[1] == "tie" and any(head.ties_on for head in heads_of(found, figure)):
            return op.SetTie(found.bar, found.part, found.node.id, is_on=False), "slurs"
        found = found._replace(node=_feature(asked.finder, found, figure, asked.words[1]))
    node, is_last_head = found.node, found.figure and found.figure.heads == (found.node,)
    target = found.figure.id if found.figure and is_last_head else node.id
    return op.Delete(found.bar, found.part, target), _family(node)


def _family(node: object) -> Family:
    if isinstance(node, Marker):
        return symbols.marker_family(node.name)
    if isinstance(node, Span):
        return symbols.SPAN_FAMILIES.get(node.kind, "lines")
    if isinstance(node, Direction):
        return "dynamics" if node.kind == "dynamic" else "text"
    return "notes"


def _feature(finder: Finder, found: Found, figure: Figure, word: str) -> Marker | Direction | Span:
    marker, kind = symbols.marker_named(word), symbols.SPANS.get(word.lower(), ("",))[0]
    matches: list[Marker | Direction | Span] = [
        *(each for each in figure.markers if each.name == marker or each.text == word),
        *(
            each
            for each in finder.directions_at(found, figure)
            if word in (each.text, "text" if each.kind == "words" else each.kind)
        ),
        *(each for each in finder.spans_from(found, figure) if each.kind == kind),
    ]
    if not matches:
        raise EditError(f"{figure.id} has no {shown(word)}")
    return matches[-1]


def _check_marker(marker: Marker, figure: Figure) -> None:
    if marker.name in _NEED_TEXT and not (0 < len(marker.text) <= 8 and marker.text.isprintable()):
        raise EditError(f"{marker.name} needs its number or letter, of up to 8 characters")
    if not figure.heads and symbols.marker_family(marker.name) != "pauses":
        raise EditError(f"{figure.id} is a rest, and takes no {marker.name}")
    olds = (old for old in figure.markers if displaces(marker, old, figure))
    if any(
        (o.name, o.text) == (marker.name, marker.text) and marker.side in ("", o.side) for o in olds
    ):
        raise EditError(f"{figure.id} has that already")
    if len(figure.markers) >= _MOST_MARKERS:
        raise EditError(f"a note takes at most {_MOST_MARKERS} marks")


def _tie(finder: Finder, name: str) -> Proposal:
    found, figure = note_named(finder, name)
    index = finder.places[found.bar]
    cells = (bar.cells[found.part] for bar in finder.score.bars[index : index + 2])
    voice = [f for cell in cells for f in cell.figures if f.voice == figure.voice]
    later = voice[[each.id for each in voice].index(figure.id) + 1 :]
    following = next((each.heads for each in later if not each.grace), ())
    if not {h.pitch.midi for h in following} & {h.pitch.midi for h in heads_of(found, figure)}:
        raise EditError("a tie needs the next note to have the same pitch: use a slur")
    target = found.node.id if found.node in figure.heads else figure.id
    return op.SetTie(found.bar, found.part, target, is_on=True), "slurs"
