"""A MusicXML document, partwise or timewise, to a score."""

import re
from xml.etree.ElementTree import Element, SubElement

from msgspec.structs import replace

from scoresync.notation.draft import MAX_REPEATS, BarDraft, Draft, NotationError
from scoresync.notation.model import Bracket, Ending, Figure, Score, Sign
from scoresync.notation.musicxml import directions, names
from scoresync.notation.musicxml.attributes import read_attributes
from scoresync.notation.musicxml.cursor import Cursor
from scoresync.notation.musicxml.notations import with_marker
from scoresync.notation.musicxml.notes import read_note
from scoresync.notation.transposing import as_written
from scoresync.notation.xml_values import whole

ROOTS = ("score-partwise", "score-timewise")
_READERS = {
    "note": read_note,
    "attributes": read_attributes,
    "direction": directions.read_direction,
    "sound": directions.read_sound,
    "harmony": directions.read_harmony,
    "figured-bass": directions.read_figured_bass,
}
_HEADING = "credit[@page='1']/credit-words[@justify='{}']"
_FILE_NAME = re.compile(r".*\.(mxl|xml|musicxml|krn|mid)|Music21( Fragment)?", re.IGNORECASE)


def read_musicxml(root: Element) -> Score:
    draft, ids = Draft(), set[str]()
    parts = root.findall("part") if root.tag == ROOTS[0] else _partwise(root)
    _read_credits(root, draft)
    _read_part_list(root, parts, draft)
    states_beams = next(root.iter("beam"), None) is not None
    for index, part in enumerate(parts):
        cursor = Cursor(draft, index, ids, states_beams)
        try:
            _read_part(part, cursor)
        except NotationError as error:
            name = draft.parts[index].name or f"part {index + 1}"
            raise NotationError(f"{name}, bar {draft.place}: {error}") from None
        draft.parts[index] = replace(draft.parts[index], staves=cursor.staves)
    score = draft.finished()
    return score if root.find("defaults/concert-score") is None else as_written(score)


def _partwise(root: Element) -> list[Element]:
    parts: dict[str, Element] = {}
    for measure in root.iterfind("measure"):
        for share in measure.iterfind("part"):
            part = parts.setdefault(share.get("id", ""), Element("part", share.attrib))
            SubElement(part, "measure", measure.attrib).extend(share)
    return list(parts.values())


def _read_credits(root: Element, draft: Draft) -> None:
    def text(*paths: str) -> str:
        texts = (draft.text(each.text) for path in paths for each in root.iterfind(path))
        return next((each for each in texts if each and not _FILE_NAME.fullmatch(each)), "")

    def credit(kind: str) -> str:
        return f"credit[credit-type='{kind}']/credit-words"

    work, movement = text("work/work-title", credit("title")), text("movement-title")
    creator = "identification/creator[@type='{}']".format
    draft.credits = {
        "title": work or movement or text(_HEADING.format("center") + "[@valign='top']"),
        "subtitle": movement if work and movement != work else text(credit("subtitle")),
        "composer": text(creator("composer"), credit("composer"), _HEADING.format("right")),
        "lyricist": text(creator("lyricist"), creator("poet"), credit("lyricist")),
        "rights": text("identification/rights"),
    }
    printed = {draft.text(each.text) for each in root.iterfind("credit/credit-words")}
    if printed - {"", *draft.credits.values()}:
        draft.unused["page headings"] = None
    if root.find("defaults") is not None:
        draft.unused["page layout"] = None


def _read_part_list(root: Element, parts: list[Element], draft: Draft) -> None:
    """Puts `parts` into the order of the list."""
    listed = {each.get("id"): each for each in root.iterfind("part-list/score-part")}
    order = {name: index for index, name in enumerate(listed)}
    parts.sort(key=lambda part: order.get(part.get("id"), len(order)))
    for part in parts:
        entry = listed.get(part.get("id") or next(iter(listed), None), Element(""))
        name, short = (
            draft.text(entry.findtext(tag)) for tag in ("part-name", "part-abbreviation")
        )
        draft.add_part("" if name == "MusicXML Part" else name, short)
        if entry.find("midi-instrument") is not None:
            draft.unused["playback"] = None
    present, count, opened = {part.get("id") for part in parts}, 0, {}
    for item in root.iterfind("part-list/*"):
        count += item.tag == "score-part" and item.get("id") in present
        if item.get("type") == "start":
            opened[item.get("number", "1")] = item, count
        elif item.get("type") == "stop" and item.get("number", "1") in opened:
            group, first = opened.pop(item.get("number", "1"))
            if draft.text(group.findtext("group-name")):
                draft.unused["the names of groups"] = None
            symbol, joins = (
                group.findtext("group-symbol") or "none",
                group.findtext("group-barline"),
            )
            if first < count <= len(parts) and len(draft.brackets) < len(parts):
                name = f"g{len(draft.brackets) + 1}"
                draft.brackets.append(Bracket(name, first, count - 1, symbol[:20], joins == "yes"))


def _read_part(part: Element, cursor: Cursor) -> None:
    draft, ending = cursor.draft, None
    for index, measure in enumerate(part.iterfind("measure")):
        bar = draft.bar(index, draft.text(measure.get("number"))[:12])
        cursor.begin(bar)
        ending, ends = ending and replace(ending, is_first=False), ""
        for item in measure:
            if reader := _READERS.get(item.tag):
                reader(item, cursor)
            elif item.tag in ("backup", "forward"):
                ticks = cursor.ticks_of(item.findtext("duration"))
                cursor.move(ticks if item.tag == "forward" else -ticks)
            elif item.tag == "barline":
                _read_barline(item, cursor, draft.bars[index - 1] if index else None)
                for mark in item.iterfind("ending"):
                    if mark.get("type") == "start":
                        ending = _ending(mark, draft)
                    else:
                        ends = mark.get("type", "stop")
            elif item.tag == "print":
                draft.unused["page layout"] = None
            else:
                draft.lose(f"<{item.tag}>")
        if ending and not bar.ending:
            bar.ending = replace(ending, is_closed=ends == "stop" or bar.times > 0)
        ending = None if ends or bar.times else ending
        cursor.end_bar()
        _settle(cursor)
    cursor.end_part()


def _ending(mark: Element, draft: Draft) -> Ending:
    passes = tuple(map(int, re.findall(r"[0-9]{1,2}", mark.get("number", ""))))[:MAX_REPEATS]
    return Ending(passes, draft.text(mark.text) or ", ".join(f"{n}." for n in passes))


def _read_barline(barline: Element, cursor: Cursor, before: BarDraft | None) -> None:
    bar, location = cursor.bar, barline.get("location", "right")
    style, repeat = (barline.findtext("bar-style") or "").strip(), barline.find("repeat")
    closed = before if location == "left" else bar
    if location == "middle":
        cursor.draft.lose("a bar line within a bar")
    elif repeat is not None and repeat.get("direction") == "forward":
        bar.opens_repeat = True
    elif repeat is not None and closed:
        closed.times = max(whole(repeat.get("times"), "a repeat's times", 0, MAX_REPEATS, 2), 1)
    elif style in names.BARLINES[1:] and closed:
        closed.barline = style
    for kind in ("segno", "coda"):
        if barline.find(kind) is not None:
            bar.add_sign(Sign("", kind, cursor.offset))
    if barline.find("fermata") is not None and (figures := cursor.cell.figures):
        figures[-1] = with_marker(figures[-1], "fermata")


def _settle(cursor: Cursor) -> None:
    """What can be known only once the whole bar has been read."""
    figures = cursor.cell.figures
    if figures and figures[-1].joins:
        cursor.draft.lose("a beam across a bar line")
    _part_voices(figures)
    for index, figure in enumerate(figures):
        if figure.fills_bar and sum(other.voice == figure.voice for other in figures) > 1:
            figures[index] = replace(figure, fills_bar=False)


def _part_voices(figures: list[Figure]) -> None:
    """Some files go back in time without naming another voice."""
    latest: dict[int, tuple[Figure, int]] = {}
    for index, figure in enumerate(figures):
        last, voice = latest.get(figure.voice, (None, figure.voice))
        if last and (
            figure.offset < last.offset or (figure.offset == last.offset and last.duration)
        ):
            voice = max(other.voice for other in figures) + 1
        latest[figure.voice] = figure, voice
        if voice != figure.voice:
            figures[index] = replace(figure, voice=voice)
