"""Small pieces of notation, the files that come with music21, and measures of an engraving."""

import io
import zipfile
from importlib.util import find_spec
from pathlib import Path
from xml.etree.ElementTree import fromstring

from scoresync.engrave.layout import Layout
from scoresync.engrave.listing import marks_of
from scoresync.engrave.measures import Setter
from scoresync.engrave.pages import pages_of
from scoresync.engrave.style import style_of
from scoresync.formats.notation_files import read_notation
from scoresync.milla.rules import rules_of

MUSIC21 = Path(find_spec("music21").origin).parent
CORPUS = sorted(
    p for p in (MUSIC21 / "corpus").rglob("*") if p.suffix in (".xml", ".mxl", ".musicxml")
)
SUITE = sorted((MUSIC21 / "musicxml" / "lilypondTestSuite").glob("*.*l"))
_TOUCH = 0.02


def read(source):
    """A path, or Guido or XML as text."""
    return read_notation(source.read_bytes() if isinstance(source, Path) else source.encode())


def layout_of(source, rules="", part=None, **style):
    score = read(source)
    setter = Setter(score, style_of(rules_of((("test.milla", rules),) if rules else ()), **style))
    return Layout(setter, tuple(range(len(score.parts))) if part is None else (part,))


def marks(source, *kinds, rules="", part=None, **style):
    """Those of the first page, left to right, with y from the first staff's middle line."""
    page = next(pages_of(layout_of(source, rules, part, **style)))
    found = [mark for mark in marks_of(page) if not kinds or mark["kind"] in kinds]
    for mark in found:
        left, top, right, bottom = mark["box"]
        top, bottom = top - page.systems[1].y, bottom - page.systems[1].y
        mark.update(left=left, top=top, right=right, bottom=bottom)
        mark.update(x=(left + right) / 2, y=(top + bottom) / 2, height=bottom - top)
    return sorted(found, key=lambda mark: (mark["left"], mark["top"]))


def note(pitch, duration=4, extra="", kind=None, before=""):
    """With `divisions` 4. The pitch is like `F#5`, or `r` for a rest."""
    alter = {"#": "<alter>1</alter>", "b": "<alter>-1</alter>"}.get(pitch[1:2], "")
    sound = f"<pitch><step>{pitch[0]}</step>{alter}<octave>{pitch[-1]}</octave></pitch>"
    kind = kind or {1: "16th", 2: "eighth", 4: "quarter", 8: "half", 16: "whole"}[duration]
    body = f"{'<rest/>' if pitch == 'r' else sound}<duration>{duration}</duration>"
    return f"<note>{before}{body}<type>{kind}</type>{extra}</note>"


def musicxml(*bars, attributes="", head=""):
    first = f"<attributes><divisions>4</divisions>{attributes}</attributes>"
    measures = "".join(
        f'<measure number="{n}">{first if n == 1 else ""}{bar}</measure>'
        for n, bar in enumerate(bars, 1)
    )
    listing = '<part-list><score-part id="P"><part-name>Oboe</part-name></score-part></part-list>'
    return f'<score-partwise>{head}{listing}<part id="P">{measures}</part></score-partwise>'


def heads_in_file(path):
    """Counted in the XML itself."""
    data = path.read_bytes()
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            name = fromstring(archive.read("META-INF/container.xml")).find(".//rootfile")
            data = archive.read(name.get("full-path"))
    return sum(
        each.find("rest") is None
        and each.get("print-object") != "no"
        and each.findtext("notehead") != "none"
        for each in fromstring(data).iter("note")
    )


def survey(layout):
    """Its heads; the pairs of heads, accidentals and rests that overlap; and shared unisons."""
    heads, overlaps, unisons = 0, [], 0
    for page in pages_of(layout):
        solid = [m for m in marks_of(page) if m["kind"] in ("notehead", "accidental", "rest")]
        solid.sort(key=lambda mark: mark["box"][0])
        heads += sum(mark["kind"] == "notehead" for mark in solid)
        for index, one in enumerate(solid):
            _, top, right, bottom = one["box"]
            for number in range(index + 1, len(solid)):
                other = solid[number]
                if other["box"][0] >= right - _TOUCH:
                    break
                if one["box"] == other["box"] and one["kind"] == "notehead":
                    unisons += 1
                elif min(bottom, other["box"][3]) - max(top, other["box"][1]) > _TOUCH:
                    overlaps.append((one["id"], other["id"]))
    return heads, overlaps, unisons


def as_music21_reads(path):
    """For each part: every note's offset, length and pitches."""
    from music21 import converter, harmony

    score = converter.parse(path, forceSource=True)
    return [
        sorted(
            (
                each.offset,
                each.quarterLength,
                sorted(pitch.nameWithOctave for pitch in each.pitches),
            )
            for each in part.flatten().notes
            if not isinstance(each, harmony.Harmony)
        )
        for part in score.parts
    ]
