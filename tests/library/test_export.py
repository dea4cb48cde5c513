"""`export`: a part as a PDF, with its ink and edits."""

import numpy as np
import pypdfium2
import pytest
from msgspec.structs import replace

from tests.library.test_notation import VIOLA, VIOLIN, duo, edit
from tests.support import scores
from tests.support.pieces import folder_of_parts, stroke
from tests.support.pixels import box_of, where

RED, BLUE = (255, 0, 0), (0, 0, 255)


@pytest.fixture
def export(processes, data, tmp_path):
    def sheets(score, *options):
        output = tmp_path / "part.pdf"
        said = processes.run("export", score, "-o", output, "--data", data.folder, *options)
        with pypdfium2.PdfDocument(output) as pdf:
            pictures = [page.render(2).to_pil().convert("RGB") for page in pdf]
        return [np.asarray(picture).astype(int) for picture in pictures], said

    return sheets


def test_ink_is_where_it_was_written_and_only_for_its_reader(data, export, tmp_path):
    edition = data.add(quartet := folder_of_parts(tmp_path / "Quartet"))
    data.write(
        edition,
        stroke("part 3 page 2", 3, "personal", (0.25, 0.5), owner="Ada", colour=RED),
        stroke("part 3 page 1", 3, "personal", owner="Bo", colour=BLUE),
        stroke("part 4 page 1", 4, colour=BLUE),
    )
    (first, second), _ = export(quartet, "--part", "vla", "--name", "ada")
    left, top, *_ = box_of(where(second, RED, 60))
    assert (left / second.shape[1], top / second.shape[0]) == pytest.approx((0.25, 0.5), abs=0.01)
    assert not (where(first, RED, 60).any() or where(first, BLUE, 60).any())
    assert "marks of 'Ada', 'Bo'" in export(quartet, "--part", "Viola")[1]


def test_notation_has_its_edits_and_says_what_lay_on_a_cut(data, export, tmp_path):
    edition = data.add(air := duo(tmp_path / "air.gmn"))
    (plain,), _ = export(air, "--part", "Viola")
    edit(data, edition, "add p2m1n1 up-bow")
    (bowed,), _ = export(air, "--part", "Viola")
    assert (bowed != plain).any()
    marks = (replace(stroke(note, 2, colour=RED), size=90_000) for note in ("p2m2n1", "p2m9n1"))
    data.write(edition, *marks)
    edit(data, edition, "cut 9")
    (music, _), said = export(air, "--part", "Viola")
    assert where(music, RED, 60).any()
    assert "with 1 mark of ink" in said and "warning" in said


def test_what_stayed_in_another_edition_is_named(data, export, tmp_path):
    edit(data, data.add(duo(tmp_path / "air.gmn")), "add p2m1n1 up-bow")
    sheets, said = export(duo(tmp_path / "cut.gmn", VIOLIN[1:], VIOLA[1:]), "--part", "Viola")
    assert (len(sheets), "up-bow (Viola, bar 1)" in said, "holds no" in said) == (2, True, False)


def test_a_scrolling_score_is_cut_into_lines(data, export, tmp_path):
    study = scores.package(tmp_path / "study.dsz", scores.content())
    data.write(data.add(study), stroke("strip", 0, at=(0.9, 0.5), colour=RED))
    assert any(where(sheet, RED, 60).any() for sheet in export(study)[0])
