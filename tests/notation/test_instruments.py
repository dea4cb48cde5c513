"""One part under many names."""

import pytest

from scoresync.errors import ScoresyncError
from scoresync.notation.finding import number_of_part
from scoresync.notation.instruments import part_key, score_order

PARTS = [
    "Violin 1|Violin I|Vln. 1|1st Violin|Violino I|Violine 1|Vl. I|violin_01|ViolinI|1er Violon",
    "Violin 2|Violins II|2nd Violins|Violino secondo|2. Geige|Second violin",
    "Violin 10",
    "Violin|Violon",
    "Solo Violin|Violino solo",
    "Violin 1a",
    "Viola|Bratsche|Vla.|Viola part",
    "Viola da gamba",
    "Cello|Violoncello|Vc.|Violoncelle",
    "Double Bass|Contrabass|Kontrabaß|Cb.",
    "Bass|B.|Basso",
    "Alto|A.|Alt",
    "Clarinet in Bb 2|Cl. 2|B\u266d Clarinet 2|Klarinette II in B|Clarinette 2 en si bémol",
    "Clarinet in A 2|Clarinetto II in La|Klarinette 2 (A)",
    "Clarinet 2b",
    "Clarinet in Eb|E-flat Clarinet|Es-Klarinette",
    "Clarinet|Clarinet in B-flat",
    "Bass Clarinet|B. Cl.|Bassklarinette|Bass Clarinet in Bb",
    "Horn in F 1|Hn. 1|Corno I|F Horn 1",
    "Horn 1 & 2|Corni I, II|Horns 1-2",
    "Horn 12",
    "English Horn|Cor anglais",
    "Flute|Flöte|Flûte|Flauto",
    "Flute/Piccolo",
    "Alto Sax|Alto Saxophone in Eb|A. Sax.",
    "Full score|Score|Partitur|Conductor's score|Score in C",
    "Choir 1 Soprano 2",
    "Choir 2 Soprano 1",
    "Soprano 2 Choir 2",
    "Theremin 2|theremin II",
    "尺八",
    "箏",
    "*",
    "+",
]


def test_a_key_is_shared_by_one_parts_names_and_by_no_others():
    keys = [{part_key(name) for name in names.split("|")} for names in PARTS]
    assert [each for each in keys if len(each) > 1] == []
    assert len(set.union(*keys)) == len(PARTS)


@pytest.mark.parametrize(
    "names",
    [
        "Score|Piccolo|Fl. 1|Fl. 2|Oboe|Bassoon|Horn|Timpani|Solo Violin|Violin I|Cello|Theremin",
        "Violon 1|Violon 2|Alto|Violoncelle|Basse",
        "Soprano|Alto|Tenor|Bass|Violin|Viola",
    ],
)
def test_score_order(names):
    backwards = names.split("|")[::-1]
    assert "|".join(backwards[n] for n in score_order(backwards)) == names


@pytest.mark.parametrize(
    ("choice", "parts", "found"),
    [
        ("Vln. 1", "Violin II|Violin I", "Violin I"),
        ("Cello", "Viola|Violoncello", "Violoncello"),
        ("Clarinet in Bb 2", "Clarinet in A 1|Clarinet in A 2", "Clarinet in A 2"),
        ("Flute 2", "Flutes 1 & 2|Oboe", "Flutes 1 & 2"),
        ("Violin 1", "Violin|Cello", "Violin"),
        ("Viola", "Violon|Alto", "Alto"),
        ("Viola", "Viola da gamba|Bratsche", "Bratsche"),
        ("violonc", "Viola|Violoncello", "Violoncello"),
        ("b", "Oboe|Bassoon", "Bassoon"),
        ("Violin 1", "Violin 10|Violin 2", None),
        ("Violin I", "Violin II|Viola", None),
        ("Violin 2", "Violin|Cello", None),
        ("Violin", "Violin 1|Violin 2", None),
        ("Part 1", "Part 10|Part 2", None),
        ("Viola", "Viola da gamba|Flute", None),
        ("Viola", "Violin|Soprano|Alto", None),
        ("Bass", "Bassoon|Flute", None),
        ("Clarinet", "Clarinet in Eb|Flute", None),
    ],
)
def test_a_player_gets_their_part_or_none(choice, parts, found):
    names = ["Full score", *parts.split("|")]
    if found:
        assert names[number_of_part(names, choice, "Trio")] == found
    else:
        with pytest.raises(ScoresyncError, match="has no part"):
            number_of_part(names, choice, "Trio")
