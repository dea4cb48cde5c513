"""`<notations>` and `<lyric>`: what hangs on a figure."""

from xml.etree.ElementTree import Element

from msgspec.structs import replace

from scoresync.notation import vocabulary
from scoresync.notation.draft import within
from scoresync.notation.model import (
    Anchor,
    Direction,
    Figure,
    Marker,
    Side,
    Span,
    SpanKind,
    Syllable,
)
from scoresync.notation.musicxml import names
from scoresync.notation.musicxml.cursor import Cursor, side_of
from scoresync.notation.musicxml.directions import dynamic_of
from scoresync.notation.xml_values import whole

MAX_MARKERS = MAX_VERSES = 32
_SPANS: dict[str, SpanKind] = {
    "slur": "slur",
    "tuplet": "tuplet",
    "glissando": "glissando",
    "slide": "glissando",
    "wavy-line": "trill",
}
_HOLDERS = ("articulations", "ornaments", "technical")


def with_notations(figure: Figure, notations: Element, cursor: Cursor) -> Figure:
    items = [item for child in notations for item in (child if child.tag in _HOLDERS else (child,))]
    # A slur that ends where the next begins must be closed first, whatever the file's order.
    if len(items) > 1:
        items.sort(key=lambda item: not (item.tag == "slur" and item.get("type") == "stop"))
    for item in items:
        if item.tag in _SPANS:
            _span(figure, item, cursor)
        elif item.tag != "tied":
            figure = _with_item(figure, item, cursor)
    return figure


def with_marker(figure: Figure, name: str, side: Side = "", text: str = "") -> Figure:
    if not text and any(marker.name == name and marker.side == side for marker in figure.markers):
        return figure  # on each note of a chord
    within(len(figure.markers) + 1, 1, MAX_MARKERS, "the number of markers on a note")
    marker = Marker(f"{figure.id}.m{len(figure.markers) + 1}", name, side, text)
    return replace(figure, markers=(*figure.markers, marker))


def with_lyric(figure: Figure, lyric: Element, cursor: Cursor) -> Figure:
    text = cursor.draft.text(" ".join(each.text or "" for each in lyric.findall("text")))
    if not text or lyric.get("print-object") == "no":
        return figure
    verse = max(cursor.numbered("verse", lyric.get("number") or lyric.get("name") or "1"), 1)
    while any(syllable.verse == verse for syllable in figure.lyrics):
        verse += 1
    within(len(figure.lyrics) + 1, 1, MAX_VERSES, "the number of verses")
    joints, extend = lyric.findall("syllabic"), lyric.find("extend")
    has_hyphen = bool(joints) and joints[-1].text in ("begin", "middle")
    is_held = extend is not None and extend.get("type") != "stop"
    syllable = Syllable(f"{figure.id}.v{verse}", verse, text, has_hyphen, is_held)
    return replace(figure, lyrics=(*figure.lyrics, syllable))


def _with_item(figure: Figure, item: Element, cursor: Cursor) -> Figure:
    tag, draft = item.tag, cursor.draft
    text = draft.text(item.text)
    if tag == "fermata":
        side: Side = "below" if item.get("type") == "inverted" else ""
        return with_marker(figure, names.FERMATAS.get(text, "fermata"), side)
    if tag == "tremolo":
        strokes, kind = whole(text, "<tremolo>", 0, 8, 3), item.get("type")
        return replace(figure, tremolo={"start": -strokes, "stop": 0}.get(kind or "", strokes))
    if tag in ("arpeggiate", "non-arpeggiate"):
        way = item.get("direction")
        arpeggio = "bracket" if tag[0] == "n" else way if way in ("up", "down") else "plain"
        return replace(figure, arpeggio=arpeggio)
    if tag == "dynamics":
        if text := dynamic_of(item, draft):
            name, side = cursor.new_id("d", item), side_of(item)
            cursor.cell.directions.append(
                Direction(name, "dynamic", figure.offset, text, figure.staff, side)
            )
        return figure
    if tag in ("string", "fret") and figure.heads:
        given = {"string": whole(text, "<string>", 0, 16, 0)} if tag == "string" else {"fret": text}
        return replace(figure, heads=(*figure.heads[:-1], replace(figure.heads[-1], **given)))
    if tag == "accidental-mark" and text in vocabulary.ACCIDENTAL_GLYPHS:
        return with_marker(figure, tag, side_of(item), text)
    if tag in vocabulary.MARKERS and tag != "accidental-mark":
        has_text = tag in ("fingering", "pluck")
        if item.get("type") == "stop" or (has_text and not text):
            return figure
        return with_marker(figure, tag, side_of(item), text if has_text else "")
    if tag.startswith("other-") and text:
        return with_marker(figure, vocabulary.TECHNIQUES_IN_WORDS.get(text, text), side_of(item))
    draft.lose(f"<{tag}>")
    return figure


def _span(figure: Figure, item: Element, cursor: Cursor) -> None:
    kind, here = _SPANS[item.tag], Anchor(cursor.bar.id, figure.offset, figure.id)
    if item.get("type") == "stop":
        cursor.close(item.tag, item, here, figure.staff)
    if item.get("type") != "start":
        return
    side = side_of(item) or side_of(item, "orientation")
    span = Span(cursor.new_id("s", item), kind, here, here, figure.staff, side)
    line = item.get("line-type")
    if kind == "glissando" and cursor.draft.text(item.text):
        cursor.draft.lose("the text along a glissando")
    if kind == "tuplet":
        bracket = {"yes": "solid", "no": "none"}.get(item.get("bracket", ""), "")
        span = replace(span, text=_tuplet_text(figure, item), line=bracket)
    elif line in ("dashed", "dotted"):
        span = replace(span, line="dashed")
    elif kind == "glissando" and line != "solid" and (line or item.tag == kind):
        span = replace(span, line="wavy")
    cursor.open(item.tag, item, span)


def _tuplet_text(figure: Figure, tuplet: Element) -> str:
    actual, normal = (
        whole(tuplet.findtext(f"tuplet-{which}/tuplet-number"), "<tuplet-number>", 0, 999, usual)
        for which, usual in zip(("actual", "normal"), figure.ratio or (3, 2), strict=True)
    )
    shown = tuplet.get("show-number")
    return "" if shown == "none" else f"{actual}:{normal}" if shown == "both" else str(actual)
