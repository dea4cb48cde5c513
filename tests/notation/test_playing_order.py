import pytest

from scoresync.notation.playing import tempo_map, unfolded
from tests.support.music import musicxml, note, read

SIGNS = {
    "|:": '<barline location="left"><repeat direction="forward"/></barline>',
    ":|": '<barline><repeat direction="backward"/></barline>',
    "x3": '<barline><repeat direction="backward" times="3"/></barline>',
    "S": "<direction><direction-type><segno/></direction-type></direction>",
    "O": "<direction><direction-type><coda/></direction-type></direction>",
    **{
        key: f"<direction><direction-type><words>{text}</words></direction-type></direction>"
        for key, text in {
            "DC": "D.C. al Fine",
            "DS": "D.S. al Coda",
            "F": "Fine",
            ">O": "To Coda",
        }.items()
    },
    **{
        f"[{passes}": f'<barline location="left"><ending number="{passes}" type="start"/></barline>'
        for passes in ("1", "2", "3", "1,2")
    },
    "]": '<barline><ending number="1" type="stop"/></barline>',
}


@pytest.mark.parametrize(
    ("bars", "order"),
    [
        ("- / :| / -", "12123"),
        ("- / |: / x3 / -", "12323234"),
        (":| / - / :|", "112323"),
        ("|: / [1 / ] :| / [2 ] / -", "123145"),
        ("|: / [1,2 ] :| / [3 ] / |: :|", "12121344"),
        ("|: / [1 ] :| / - / :|", "1213434"),
        ("|: / [1 ] :| / [2 ] F / |: / :| DC", "1213454513"),
        ("- / S / >O / DS / O / -", "12342356"),
        ("F / DC / -", "1213"),
        ("- / DC", "1212"),
    ],
)
def test_repeats_and_jumps(bars, order):
    signs = ("".join(SIGNS.get(sign, "") for sign in bar.split()) for bar in bars.split("/"))
    score = read(musicxml(*(each + note("C4") for each in signs)))
    assert "".join(str(index + 1) for index in unfolded(score.bars)) == order


def test_tempo_changes_within_a_bar_and_a_repeat_returns_to_the_old_one():
    score = read(
        r'[\meter<"2/4"> \tempo<"", "1/4=60"> c d e \tempo<"[3/8] = 80"> f \repeatEnd g/2]'
    )
    visits = tempo_map(score)
    assert [visit.end for visit in visits] == pytest.approx([2, 3.5, 5.5, 7, 8])
    assert visits[1].seconds_at(0.375) == pytest.approx(3.25)


def test_words_stand_in_for_a_number_and_a_fermata_holds():
    assert tempo_map(read(r'[\tempo<"Adagio"> c \fermata(d)]'))[-1].end == pytest.approx(2.5)
