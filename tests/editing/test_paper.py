"""The worked examples of the MOODS paper."""

from itertools import permutations

import pytest

from tests.support.editing import Library

FIVE = r'[\meter<"5/4"> a1/4 b c2 d e | c d e f g]'


def letters(library):
    return "".join(word[0] for word in library.notes().split())


@pytest.mark.parametrize("order", list(permutations(("insert", "p1m1n3", "p1m1n4"))))
def test_two_insertions_and_two_deletions_give_one_result_in_any_order(order):
    library = Library(FIVE)
    for step in order:
        if step == "insert":
            library.do(f"INS {library.do('INS p1m1n1 F4').id} G4")
        else:
            library.do(f"DEL {step}")
    assert letters(library) == "AFGBE"


@pytest.mark.parametrize(
    "command", ["INS p1m1n3 F4", "ADD p1m1n3 accent", "ADDH slur p1m1n1 p1m1n3"]
)
def test_a_command_on_a_deleted_symbol_fails_and_says_who_deleted_it(command):
    library = Library(FIVE)
    library.do("DEL p1m1n3", author="Ines")
    assert library.refusal(command) == "p1m1n3 has been deleted (command 1, by Ines)"


def test_marking_and_then_deleting_ends_the_same_as_deleting():
    marked, plain = Library(FIVE), Library(FIVE)
    marked.do("ADD p1m1n3 accent")
    for library in (marked, plain):
        library.do("DEL p1m1n3")
    assert marked.score == plain.score


@pytest.fixture
def figure_14():
    """Commands 1 to 5 are its lines 4, 8, 12, 16 and 17."""
    library = Library(FIVE)
    x = library.do("INS p1m1n1 F4").id
    y = library.do(f"INS {x} G4").id
    for command in (f"ADD {x} turn", f"ADDH slur {x} p1m2n1", f"ADD {y} accent"):
        library.do(command)
    return library


def test_undoing_line_4_takes_12_and_16_and_anchors_8_afresh(figure_14):
    assert figure_14.do("undo 1").remark == "with it: 3, 4"
    assert figure_14.numbers() == [2, 5]
    assert figure_14.history()[0]["text"] == "insert p1m1n1 G4"
    assert (letters(figure_14), figure_14.cell().spans) == ("AGBCDE", ())
    assert [marker.name for marker in figure_14.cell().figures[1].markers] == ["accent"]


def test_invalidating_line_4_takes_12_and_16_and_leaves_the_score(figure_14):
    before = figure_14.score
    figure_14.do("invalidate 1")
    assert (figure_14.numbers("status=pending"), figure_14.score) == ([1, 3, 4], before)


@pytest.mark.parametrize(("number", "valid"), [(5, [1, 2, 5]), (3, [1, 3])])
def test_validating_takes_all_that_went_before_it(figure_14, number, valid):
    figure_14.do("invalidate 1 2")
    figure_14.do(f"validate {number}")
    assert figure_14.numbers("status=valid") == valid


def test_undoing_a_deletion_brings_the_id_back_and_no_id_is_made_twice():
    library = Library(FIVE)
    made = [library.do("INS p1m1n1 F4").id]
    library.do("undo")
    made.append(library.do("INS p1m1n1 F4").id)
    library.do("DEL p1m1n2")
    library.do("undo")
    assert [figure.id for figure in library.cell().figures][:3] == ["p1m1n1", made[1], "p1m1n2"]
    assert made[0] != made[1]
