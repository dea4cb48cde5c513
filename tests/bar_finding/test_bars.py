"""Bars on pages that our own engraver has printed, and on scans of them."""

import json
import random

import pytest
from PIL import Image

from scoresync.bar_finding.bar_lines import Line
from scoresync.bar_finding.digits import numbers_in_text
from scoresync.bar_finding.numbering import number_bars
from scoresync.bar_finding.pieces import find_bars
from scoresync.bar_finding.systems import Edge, Rest, System
from scoresync.engraving import engrave
from scoresync.formats.images import grey_image
from scoresync.formats.score_files import Files
from tests.support import scores
from tests.support.editing import SLIPWAY
from tests.support.scans import scanned


def printed(tmp_path, part):
    engrave(SLIPWAY, path := tmp_path / f"{part}.pdf", part=part)
    return Files.lone("a.pdf", path.read_bytes())


def numbers(found):
    return [(bar.number, bar.count) for bar in found.bars]


@pytest.mark.parametrize("is_scan", [False, True])
@pytest.mark.parametrize(("part", "rest"), [(0, 1), (1, 1), (2, 4), (3, 8)])
def test_every_bar_rest_and_repeat_is_found(tmp_path, part, rest, is_scan):
    files, page = printed(tmp_path, part), "a.pdf#1"
    if is_scan:
        files = Files.lone("a.jpg", scanned(grey_image(files, page, 2340), random.Random(part)))
    (found,) = find_bars(files, [["a.jpg" if is_scan else page]])
    last = found.bars[-1].number
    assert numbers(found) == [(1, rest), *((n, 1) for n in range(rest + 1, last + 1))]
    assert last == 33 or not part
    assert [bar.number for bar in found.bars if bar.opens_repeat or bar.closes_repeat] == [9, 16]


def test_a_box_is_where_the_file_has_it_when_the_page_is_askew(tmp_path):
    files = printed(tmp_path, 1)
    straight = grey_image(files, "a.pdf#1", 2000)
    turned = straight.rotate(-2, Image.Resampling.BICUBIC, fillcolor=255)
    level, askew = (
        find_bars(Files.lone("a.png", scores.image_bytes(each)), [["a.png"]])[0].bars[4].box
        for each in (straight, turned)
    )
    x, y = (level[0] + level[2]) / 2 - 0.5, (level[1] + level[3]) / 2 - 0.5
    ratio = straight.width / straight.height
    right, down = -0.035 * y / ratio, 0.035 * x * ratio
    assert askew == pytest.approx(
        [a + b for a, b in zip(level, (right, down) * 2, strict=True)], abs=0.004
    )


@pytest.mark.parametrize(
    "picture",
    [scores.plain(600, 800), scores.noise(600, 800), scores.plain(1, 1), scores.plain(9000, 2)],
    ids=["blank", "noise", "dot", "sliver"],
)
def test_a_page_with_no_staves_has_no_bars(picture):
    assert find_bars(Files.lone("a.png", picture), [["a.png"]]) == [([], [])]


def system(number=None, *lines, rests=(), left=0.1):
    """A line is a belief, or the fields of one. They are 20 spaces apart unless they say."""
    edges = []
    for line in lines or (1, 1, 1, 1):
        fields = dict(line) if isinstance(line, dict) else {"belief": line}
        at = (edges[-1].at if edges else 0) + fields.pop("after", 20)
        edges.append(Edge(at, (at / 99, 0, at / 99, 1), Line(0, 0, **{"belief": 1, **fields})))
    printed = [(0, {number: 1.0})] if number else []
    return System(1, (left, 0, left, 1), edges[-1].box, edges[-1].at, edges, list(rests), printed)


FINAL = {"is_heavy": True, "is_double": True}
REPEAT = {**FINAL, "closes_repeat": True, "after": 8}


@pytest.mark.parametrize(
    ("systems", "wanted"),
    [
        ([system(), system(4)], [0, 1, 2, 3, 4]),
        ([system(), system(5, 1, REPEAT, {"after": 8}, 1), system(8)], [1, 2, 3, 4, 5, 6, 6, 7, 8]),
        ([system(None, 1, 0.4, 1, 1), system(5)], [1, 2, 3, 4, 5]),
        ([system(rests=[Rest(30, {})]), system(16)], [1, 2, 14, 15, 16]),
        ([system(), system(71), system(9)], [1, 2, 3, 4, 5, 6, 7, 8, 9]),
    ],
    ids=["pickup", "split bar", "faint line", "unread rest", "stray number"],
)
def test_printed_numbers_settle_what_is_unclear(systems, wanted):
    found = number_bars(systems)
    assert ([bar.number for bar in found.bars][:-3], found.doubts) == (wanted, [])


def test_numbers_restart_with_a_movement_unless_they_are_printed_to_go_on():
    first = system(), system(5, 1, 1, 1, FINAL)
    assert number_bars([*first, system(left=0.2), system(5)]).last_numbers == [8, 8]
    assert number_bars([*first, system(left=0.2), system(13)]).last_numbers == [16]


def test_what_cannot_be_settled_is_flagged_and_shifts_no_later_number():
    found = number_bars([system(), system(5), system(11), system(15)])
    assert [doubt.text for doubt in found.doubts] == [
        "from bar 5, 4 bars were found where the printed numbers give 6"
    ]
    assert found.last_numbers == [18]
    assert "no printed number" in number_bars([system()]).doubts[0].text


def test_the_other_parts_settle_the_end():
    systems = [system(), system(5, 1, 0.4, 1, 1)]
    assert (number_bars(systems).last_numbers, number_bars(systems, [8]).last_numbers) == ([7], [8])


def test_a_number_in_a_word_is_no_bar_number():
    letters = [(c, (n * 6, 0, n * 6 + 5, 9)) for n, c in enumerate("57 8va 1.") if c != " "]
    assert [number.value for number in numbers_in_text(letters)] == [57]


def test_the_command_writes_each_part_under_its_own_file(processes, tmp_path):
    (folder := tmp_path / "Canon").mkdir()
    for part, name in ((1, "vln_1.pdf"), (3, "03 Viola.pdf")):
        engrave(SLIPWAY, folder / name, part=part)
    assert "Viola: 33 bars" in processes.run("bars", folder, "-o", tmp_path / "bars.json")
    written = json.loads((tmp_path / "bars.json").read_text())
    viola = written["parts"][1]
    assert (written["version"], viola["file"], viola["doubts"]) == (1, "03 Viola.pdf", [])
    assert viola["bars"][0].items() >= {"movement": 1, "number": 1, "count": 8, "page": 1}.items()
    assert "only in pages" in processes.run("bars", SLIPWAY, "-o", tmp_path / "a.json", status=1)
