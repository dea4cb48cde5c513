"""Between places and positions, on bars that no score type made."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoresync.musical_time.musical_map import MusicalMap
from scoresync.musical_time.places import BarPlace, TimePlace, place_text, read_place
from scoresync.musical_time.rates import AS_WRITTEN, Rates
from scoresync.musical_time.written import Meter, Visit, WrittenBar, WrittenTime

THREE, SIX = Meter(3, 4), Meter(6, 8)
BARS = [
    WrittenBar("pickup", "0", THREE),
    WrittenBar("one", "1", THREE, ("A",)),
    WrittenBar("two", "2", SIX),
]
# A quarter lasts 1 s, until it halves in the middle of bar 2. Bar 1 is played twice.
VISITS = [
    Visit(0, ((0, 0), (0.25, 1))),
    Visit(1, ((0, 1), (0.75, 4))),
    Visit(1, ((0, 4), (0.75, 7))),
    Visit(2, ((0, 7), (0.375, 8.5), (0.75, 9.25))),
]
WRITTEN = WrittenTime(9.25, BARS, VISITS)


def map_at(curve=AS_WRITTEN, duration=0.0):
    return MusicalMap(WRITTEN, Rates(curve, WRITTEN.seconds, duration))


@pytest.mark.parametrize(
    ("position", "words", "start_of_beat"),
    [
        (0.5, "bar 0, beat 3", 0),
        (1, "bar 1", 1),
        (0.999, "bar 1", 1),
        (5.9, "bar 1, beat 2, time 2", 5),
        (8.4, "bar 2", 7),
        (9, "bar 2, beat 2", 8.5),
        (99, "bar 2, beat 2", 8.5),
    ],
)
def test_a_position_is_named_as_a_conductor_counts(position, words, start_of_beat):
    place = map_at().place_at(position, on_the_beat=True)
    assert (map_at().words_for(place), map_at().position_of(place)) == (words, start_of_beat)


rates = st.floats(0.25, 4)


@given(st.floats(0, 1), rates, st.floats(0.1, 9), rates, st.sampled_from([0, 5, 60]))
def test_a_place_and_its_position_lead_to_each_other_at_any_rates(share, first, at, then, duration):
    musical_map = map_at(((0.0, first), (at, then)), duration)
    position = share * musical_map.rates.duration
    place = read_place(place_text(musical_map.place_at(position)))
    back = musical_map.rates.written(musical_map.position_of(place))
    assert back == pytest.approx(musical_map.rates.written(position), abs=0.006)


def test_the_beat_has_the_meter_and_the_tempo_as_it_is_played():
    slowed = map_at(((0.0, 1.0), (7.0, 0.5)))
    assert slowed.beat_at(2) == (2, 60, 1, THREE)
    assert slowed.beat_at(10.5) == (9, 60, 0.5, SIX)


def test_marks_and_bars_are_found_each_time_that_they_are_played():
    assert map_at().positions_of_mark(" a ") == map_at().positions_of_bar("1") == [1, 4]
    assert [(each.position, each.name) for each in map_at().landmarks] == [(1, "A"), (4, "A (2)")]


def test_a_place_outlasts_its_repeat_but_not_its_bar():
    assert map_at().position_of(BarPlace("one", 3, 1)) == 5
    assert map_at().position_of(BarPlace("cut", 1, 0)) is None


def test_without_bars_a_place_is_a_point_of_the_picture_at_any_duration():
    def stretched(duration):
        return MusicalMap(WrittenTime(100), Rates(AS_WRITTEN, 100, duration))

    assert stretched(200).place_at(50) == TimePlace(25, 100)
    assert stretched(40).position_of(TimePlace(25, 100)) == 10
    assert stretched(40).beat_at(5) is None


@pytest.mark.parametrize(
    "text", ["", "bar m1 0 0", "bar m1 1 nan", "time 1 of 0", "time -1 of 5", "p1m1n1"]
)
def test_a_damaged_place_is_no_place(text):
    assert read_place(text) is None
