from fractions import Fraction as F

from hypothesis import given
from hypothesis import strategies as st

from scoresync.inscore.model.mapping import (
    Mapping,
    intersection,
    is_empty,
    is_segmentation,
    segment,
)

LINES = [segment(27, 780, 15, 193), segment(27, 782, 216, 394), segment(27, 511, 417, 594)]
TIMES = [segment(0, F(225, 4)), segment(F(225, 4), 130), segment(130, F(594, 4))]
PAPERS = Mapping(zip(LINES, TIMES, strict=True))


def test_segments_are_half_open_and_a_segmentation_is_apart_and_within():
    assert intersection(segment(0, 4, 0, 4), segment(3, 9, 1, 2)) == segment(3, 4, 1, 2)
    assert is_empty(intersection(segment(0, 1), segment(1, 2)))
    assert is_segmentation(LINES, segment(0, 800, 0, 610))
    assert not is_segmentation(LINES, segment(0, 781, 0, 610))
    assert not is_segmentation([segment(0, 2), segment(1, 3)], segment(0, 9))


def test_the_papers_date_lies_on_the_first_line():
    assert PAPERS.locate(F(123, 4)) == (LINES[0], F(123, 225))
    assert PAPERS.locate(F(225, 4)) == (LINES[1], 0)
    assert PAPERS.locate(F(594, 4)) is None
    assert (PAPERS.forward(*LINES[:2]), PAPERS.backward(TIMES[2])) == ({*TIMES[:2]}, {LINES[2]})


def test_a_composition_cuts_each_at_the_others_boundaries():
    picture = Mapping([(segment(0, 90, 0, 10), segment(0, 3))])
    repeat = Mapping([(segment(0, 1), segment(0, 1)), (segment(0, 3), segment(1, 4))])
    assert picture.then(repeat).pairs == (
        (segment(0, 30, 0, 10), segment(0, 1)),
        (segment(0, 90, 0, 10), segment(1, 4)),
    )


@given(
    st.lists(st.tuples(st.integers(0, 12), st.integers(1, 6))),
    st.fractions(0, 20, max_denominator=4),
)
def test_where_several_segments_hold_a_date_the_first_does(spans, date):
    pairs = [(segment(n, n + 1), segment(a, a + b)) for n, (a, b) in enumerate(spans)]
    first = next((n + (date - a) / b for n, (a, b) in enumerate(spans) if a <= date < a + b), None)
    for mapping in (Mapping(pairs), Mapping(Mapping(pairs).stretches())):
        found = mapping.locate(date)
        assert (found and found[0][0].at(found[1])) == first
