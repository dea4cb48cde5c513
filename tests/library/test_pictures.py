"""Ink on pages and pictures, from one edition to the next."""

import shutil

import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image

from scoresync.ink.marks import Mark
from tests.support import scores
from tests.support.pieces import QUARTET, folder_of_parts, page, part_pdf, stroke

VIOLA = QUARTET.index("Viola")


def test_ink_stays_on_its_instrument_when_files_are_renamed_and_a_part_is_added(data, tmp_path):
    first = data.add(folder_of_parts(tmp_path / "Quartet"))
    (mark,) = data.write(first, stroke(f"part {VIOLA} page 2", VIOLA))
    moved = (tmp_path / "Quartet").rename(tmp_path / "Quintet in D")
    (moved / "Viola.pdf").rename(moved / "Bratsche neu.pdf")
    second = data.add(folder_of_parts(moved, parts=["Flute"]))
    now = second.parts.index("Bratsche")
    assert (second.piece, now != VIOLA) == (first.piece, True)
    assert data.marks(second) == {mark.id: replace(mark, part=now, paper=f"part {now} page 2")}
    assert (data.titles, "1 mark" in data.news) == (["Quintet in D"], True)


def test_a_reprinted_part_keeps_the_ink_whose_music_has_not_moved(data, tmp_path):
    first = data.add(folder_of_parts(tmp_path / "Quartet"))
    top, bottom, other = data.write(
        first,
        stroke(f"part {VIOLA} page 1", VIOLA, at=(0.5, 0.09)),
        stroke(f"part {VIOLA} page 1", VIOLA, "personal", at=(0.5, 0.88), owner="Ada"),
        stroke(f"part {VIOLA} page 2", VIOLA),
    )
    pages = page("a title page"), page("quartet Viola 1", changed=[7]), page("set anew")
    part_pdf(tmp_path / "Quartet" / "Viola.pdf", *pages)
    second = data.add(tmp_path / "Quartet")
    assert data.marks(second) == {top.id: replace(top, paper=f"part {VIOLA} page 2")}
    assert {(each.id, each.where, each.author) for each in data.unplaced(second)} == {
        (bottom.id, "Viola, page 1", "Ada"),
        (other.id, "Viola, page 2", ""),
    }
    assert "2 could not be placed" in data.news
    assert len(data.marks(data.librarian.use_edition(first.key))) == 3


def test_ink_moves_with_the_music_on_a_page_that_is_scanned_again(data, tmp_path):
    first = data.add(part_pdf(tmp_path / "Solo.pdf", page(1), page(2)))
    (mark,) = data.write(first, stroke("part 0 page 2", 0, at=(0.5, 0.2)))
    again = (page(n).rotate(0.2, translate=(12, -21), fillcolor=255) for n in (1, 2))
    second = data.add(part_pdf(tmp_path / "Solo.pdf", *again))
    (x, y), _ = data.marks(second)[mark.id].points(600, 840)
    assert (x, y) == pytest.approx((300 + 12, 168 - 21), abs=2)


def test_other_music_of_the_same_title_gets_nothing_and_that_is_said(data, tmp_path):
    first = data.add(folder_of_parts(tmp_path / "Quartet"))
    data.write(first, stroke("part 1 page 1", 1))
    second = data.add(folder_of_parts(tmp_path / "Quartet", "another"))
    assert (second.piece != first.piece, data.marks(second)) == (True, {})
    assert "but other music" in data.news
    apart = data.librarian.told_apart([first, second])
    assert [each.listing.identity.name for each in apart] == ["Quartet", "Quartet (2)"]


def test_a_part_taken_home_has_its_ink_and_brings_more_back(data, tmp_path):
    whole = data.add(folder_of_parts(tmp_path / "Quartet"))
    own, erased, _ = data.write(
        whole, *(stroke(f"part {part} page 1", part) for part in (VIOLA, VIOLA, 1))
    )
    alone = data.add(
        shutil.copy(tmp_path / "Quartet" / "Viola.pdf", tmp_path) and tmp_path / "Viola.pdf"
    )
    assert data.marks(alone).keys() == {own.id, erased.id}
    more, _ = data.write(alone, stroke("part 0 page 2", 0), Mark(erased.id, 2))
    again = data.librarian.current(whole.piece)
    assert (again.key, data.titles) == (whole.key, ["Quartet"])
    assert data.marks(again)[more.id].paper == f"part {VIOLA} page 2"
    assert erased.id not in data.marks(again)


def test_a_strip_keeps_its_ink_through_a_correction_and_a_new_order_of_parts(data, tmp_path):
    def packed(order, changed=()):
        files = {f"{n}.png": scores.image_bytes(page(n, changed)) for n in ("score", *order)}
        parts = "".join(f"<part>{name}.png</part>" for name in order)
        return scores.package(tmp_path / "a.dsz", scores.content(parts, files=files))

    (mark,) = data.write(data.add(packed(["oboe", "tuba"])), stroke("strip", 1))
    second = data.add(packed(["tuba", "oboe"], changed=[3]))
    assert data.marks(second) == {mark.id: replace(mark, part=2)}


def test_an_edition_whose_package_is_gone_is_named_and_stops_nothing(data, tmp_path):
    first = data.add(folder_of_parts(tmp_path / "Quartet"))
    data.write(first, stroke("part 1 page 1", 1))
    data.packages.close()
    (data.folder / "store-1" / f"{first.listing.digest}.dsz").unlink()
    second = data.add(folder_of_parts(tmp_path / "Quartet", parts=["Flute"]))
    assert "no longer stored" in data.unplaced(second)[0].why


def test_ink_follows_a_page_that_is_scanned_smaller_and_askew(data, tmp_path):
    def scanned(image):
        sheet = Image.new("L", image.size, 255)
        sheet.paste(image.resize((558, 781)).rotate(1.2, Image.BICUBIC, fillcolor=255), (30, 20))
        return sheet.point(lambda level: 30 + 0.8 * level)

    (mark,) = data.write(
        data.add(part_pdf(tmp_path / "a.pdf", page(1))), stroke("part 0 page 1", 0, at=(0.8, 0.2))
    )
    carried = data.marks(data.add(part_pdf(tmp_path / "a.pdf", scanned(page(1)))))[mark.id]
    (dot := Image.new("L", (600, 840), 255)).paste(0, (477, 165, 483, 171))
    ys, xs = np.nonzero(np.asarray(scanned(dot)) < 120)
    assert carried.points(600, 840)[0] == pytest.approx((xs.mean(), ys.mean()), abs=3)
