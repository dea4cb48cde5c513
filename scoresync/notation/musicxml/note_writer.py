"""Figures as `<note>` elements."""

from xml.etree.ElementTree import Element

from scoresync.notation import vocabulary
from scoresync.notation.model import Figure, Head, Marker, Span
from scoresync.notation.musicxml import names
from scoresync.notation.musicxml.elements import add
from scoresync.notation.settings import Meter

_TYPE_OF = {value: name for name, value in names.TYPES.items()}
_SHAPE_OF = {shape: name for name, shape in names.SHAPES.items()}
_ACCIDENTAL_OF = {glyph: name for name, glyph in vocabulary.ACCIDENTAL_GLYPHS.items()}
_FERMATA_OF = {"fermata": None, **{marker: name for name, marker in names.FERMATAS.items()}}
_IN_WORDS = set(vocabulary.TECHNIQUES_IN_WORDS.values())


class NoteWriter:
    """For one part. `whole` is the ticks in a whole note."""

    def __init__(self, whole: int, staves: int, spans: dict[str, list[tuple[Span, str, int]]]):
        self._whole, self._staves, self._spans = whole, staves, spans
        self._in_word: dict[tuple[int, int], bool] = {}
        self.meter = Meter()

    def write(self, measure: Element, voice: list[Figure], index: int) -> None:
        figure = voice[index]
        earlier = (voice[n] for n in range(index - 1, -1, -1))
        before = next((each for each in earlier if _is_alike(each, figure)), None)
        after = next((each for each in voice[index + 1 :] if _is_alike(each, figure)), None)
        for number, head in enumerate(figure.heads or (None,)):
            name = head.id.removesuffix(".h") if head and number else figure.id
            is_shown = figure.is_visible and (head is None or head.is_visible or not number)
            note = add(measure, "note", id=name, print_object=None if is_shown else "no")
            self._write_sound(note, figure, head, is_chord=number > 0)
            self._write_looks(note, figure, head)
            if number == 0:
                _write_beams(note, before, figure, after)
            notations = Element("notations")
            if head:
                _write_head_notations(notations, head)
            if figure.arpeggio == "bracket":
                add(notations, "non-arpeggiate", type="top" if number else "bottom")
            elif figure.arpeggio:
                add(notations, "arpeggiate", direction=figure.arpeggio.replace("plain", ""))
            if number == 0:
                self._write_notations(notations, figure, before)
            if len(notations):
                note.append(notations)
            if number == 0:
                self._write_lyrics(note, figure)

    def _write_sound(
        self, note: Element, figure: Figure, head: Head | None, is_chord: bool
    ) -> None:
        if figure.grace:
            add(note, "grace", slash="yes" if figure.grace == "slashed" else None)
        if is_chord:
            add(note, "chord")
        if head and head.is_pitched:
            pitch = add(note, "pitch")
            add(pitch, "step", head.pitch.letter)
            if head.pitch.alter:
                add(pitch, "alter", f"{head.pitch.alter:g}")
            add(pitch, "octave", head.pitch.octave)
        else:
            # Readers stretch a bar's rest to the meter, so that of a short bar must not say so.
            is_whole = figure.fills_bar and figure.duration >= self.meter.length
            holder = add(note, "unpitched" if head else "rest", measure="yes" * is_whole)
            if place := head.pitch if head else figure.rest_at:
                add(holder, "display-step", place.letter)
                add(holder, "display-octave", place.octave)
        if not figure.grace:
            add(note, "duration", int(figure.duration * self._whole))
        for edge in _ties(head):
            add(note, "tie", type=edge)
        add(note, "voice", figure.voice)

    def _write_looks(self, note: Element, figure: Figure, head: Head | None) -> None:
        if not figure.fills_bar:
            add(note, "type", _TYPE_OF[figure.value], size="cue" * figure.is_cue)
            for _ in range(figure.dots):
                add(note, "dot")
        if head and head.accidental in _ACCIDENTAL_OF:
            brackets = {"round": {"parentheses": "yes"}, "square": {"bracket": "yes"}}
            given = brackets.get(head.accidental_brackets, {})
            add(note, "accidental", _ACCIDENTAL_OF[head.accidental], **given)
        if figure.ratio:
            modification = add(note, "time-modification")
            add(modification, "actual-notes", figure.ratio[0])
            add(modification, "normal-notes", figure.ratio[1])
        if figure.stem:
            add(note, "stem", figure.stem)
        is_headless = head and figure.is_visible and not head.is_visible
        if head and (
            head.shape or head.in_parentheses or is_headless or head.is_filled is not None
        ):
            shape = "none" if is_headless else _SHAPE_OF.get(head.shape, "other")
            filled = {True: "yes", False: "no", None: None}[head.is_filled]
            add(note, "notehead", shape, filled=filled, parentheses="yes" * head.in_parentheses)
        if self._staves > 1:
            add(note, "staff", (head or figure).staff + 1)

    def _write_notations(self, notations: Element, figure: Figure, before: Figure | None) -> None:
        for span, edge, number in self._spans.get(figure.id, ()):
            starts, tag = edge == "start", "wavy-line" if span.kind == "trill" else span.kind
            holder = add(notations, "ornaments") if span.kind == "trill" else notations
            more: dict[str, object] = {}
            if starts and span.kind == "tuplet":
                more["bracket"] = {"solid": "yes", "none": "no"}.get(span.line)
                more["show_number"] = "both" if ":" in span.text else None if span.text else "none"
            elif starts and span.kind != "trill":
                more["line_type"] = span.line or ("solid" if span.kind == "glissando" else None)
            if starts and span.kind != "trill":
                more |= {"id": span.id, "placement": span.side * (span.kind != "glissando")}
            element = add(holder, tag, type=edge, number=number, **more)
            if starts and span.kind == "tuplet" and span.text:
                for which, count in zip(("actual", "normal"), span.text.split(":"), strict=False):
                    add(add(element, f"tuplet-{which}"), "tuplet-number", count)
        for marker in figure.markers:
            _write_marker(notations, marker)
        if figure.tremolo:
            kind = "start" if figure.tremolo < 0 else "single"
            add(add(notations, "ornaments"), "tremolo", abs(figure.tremolo), type=kind)
        elif before and before.tremolo < 0:
            add(add(notations, "ornaments"), "tremolo", -before.tremolo, type="stop")

    def _write_lyrics(self, note: Element, figure: Figure) -> None:
        for syllable in figure.lyrics:
            lyric, line = add(note, "lyric", number=syllable.verse), (figure.voice, syllable.verse)
            joints = ("end", "middle") if self._in_word.get(line) else ("single", "begin")
            self._in_word[line] = syllable.has_hyphen
            add(lyric, "syllabic", joints[syllable.has_hyphen])
            add(lyric, "text", syllable.text)
            if syllable.is_held:
                add(lyric, "extend")


def _is_alike(other: Figure, figure: Figure) -> bool:
    return bool(other.grace) == bool(figure.grace) and bool(other.heads)


def _ties(head: Head | None) -> list[str]:
    return ["stop"] * head.is_tied + ["start"] * head.ties_on if head else []


def _write_head_notations(notations: Element, head: Head) -> None:
    for edge in _ties(head):
        add(notations, "tied", type=edge)
    for tag, value in (("string", head.string), ("fret", head.fret)):
        if value:
            add(add(notations, "technical"), tag, value)


def _write_beams(
    note: Element, before: Figure | None, figure: Figure, after: Figure | None
) -> None:
    def flags(each: Figure | None) -> int:
        return max(each.value.denominator.bit_length() - 3, 0) if each and each.heads else 0

    coming = min(before.joins or 0, flags(before), flags(figure)) if before else 0
    going = min(figure.joins or 0, flags(figure), flags(after))
    for level in range(flags(figure) if coming or going else 0):
        hook = "backward hook" if coming else "forward hook"
        words = ((hook, "begin"), ("end", "continue"))[level < coming][level < going]
        add(note, "beam", words, number=level + 1)


def _write_marker(notations: Element, marker: Marker) -> None:
    kind = vocabulary.MARKERS.get(marker.name)
    if marker.name in _FERMATA_OF:
        way = "inverted" if marker.side == "below" else "upright"
        add(notations, "fermata", _FERMATA_OF[marker.name], type=way)
    elif kind is None:
        add(
            add(notations, "articulations"),
            "other-articulation",
            marker.name,
            placement=marker.side,
        )
    elif marker.name in _IN_WORDS:
        add(add(notations, "technical"), "other-technical", kind.text, placement=marker.side)
    else:
        holder = add(notations, names.HOLDERS.get(kind.group, "articulations"))
        edge = "start" if marker.name in ("hammer-on", "pull-off") else None
        add(holder, marker.name, marker.text or None, placement=marker.side, type=edge)
