"""Whatever is read can be engraved, played and written; whatever is not is refused in words."""

import random
from contextlib import suppress
from xml.etree.ElementTree import fromstring, tostring

from hypothesis import given, settings
from hypothesis import strategies as st

from scoresync.engrave.sprites import to_sprites
from scoresync.errors import ScoresyncError
from scoresync.formats.findings import ScoreError
from scoresync.milla.rules import rules_of, style_text
from scoresync.notation.musicxml.writer import write_musicxml
from scoresync.renderer.conditions import Conditions, View
from scoresync.scene.placement import place
from scoresync.scene.track import Instant
from tests.support import music, scores

SMALL = [path for path in music.SUITE if path.suffix == ".xml" and path.stat().st_size < 9000]
VALUES = (
    "",
    "0",
    "1",
    "2",
    "7",
    "-1",
    "3.5",
    "99",
    "1e9",
    "nan",
    "start",
    "stop",
    "yes",
    "TAB",
    "long",
    "é",
)
GUIDO = (
    *"c d#2 e&0/8 f/12 g*5/8 a/16. _ _/1 empty b/128 c*0 | {c,d,e&} {g2/2,a} ) ) ], [".split(),  # noqa: SIM905
    *(
        rf"\{tag}("
        for tag in ("sl", "tie", "bm", "grace", "cue", "stacc", "cresc", "fermata", "trem", "gliss")
    ),
    *(
        rf"\{tag}"
        for tag in ("slurBegin", "slurEnd", "repeatBegin", "repeatEnd", "stemsUp", "daCapo", "fine")
    ),
    *(
        r"\staff<1>",
        r'\clef<"f">',
        r"\key<-3>",
        r'\meter<"3/8">',
        r'\i<"ff">',
        r"\oct<1>",
        r'\mark<"A">',
    ),
    *(r'\tuplet<"3">(', r'\volta<"1.">(', r'\lyrics<"a-b c_">(', r"\glissando(", r"\arpeggio("),
)
SOME = settings(max_examples=settings().max_examples // 2)


def exercise(text, rules=""):
    try:
        layout = music.layout_of(text, rules)
    except ScoreError as error:
        assert str(error)
        return
    score = layout.setter.score
    figures = [f for bar in score.bars for cell in bar.cells for f in cell.figures if f.is_visible]
    assert music.survey(layout)[0] == sum(head.is_visible for f in figures for head in f.heads)
    assert write_musicxml(score) and to_sprites(layout)
    try:
        renderer = scores.open_typed("Notation", None, {"music": text.encode()})
    except ScoreError as error:
        assert "limit" in str(error)
        return
    for part, switches in ((0, ()), (1, ()), (1, ("one line",)), (0, ("concert pitch",))):
        at, view = renderer.duration * 0.6, View(400, 300, part, switches=frozenset(switches))
        conditions = Conditions(renderer.duration).around(at, renderer.scene_seconds)
        assert place(renderer.scene(conditions, view), Instant(at))
        assert place(renderer.scene(conditions, view._replace(look=(at, 1))), Instant(at))


@SOME
@given(st.integers(0, 2**32))
def test_musicxml_with_elements_changed_moved_and_removed(seed):
    chance = random.Random(seed)
    root, donor = (fromstring(chance.choice(SMALL).read_bytes()) for _ in range(2))
    for _ in range(chance.randint(1, 8)):
        element = chance.choice(list(root.iter()))
        kin = [child for other in donor.iter(element.tag) for child in other]
        if kin and chance.random() < 0.7:
            element.insert(
                chance.randint(0, len(element)), fromstring(tostring(chance.choice(kin)))
            )
        elif len(element):
            element.remove(chance.choice(list(element)))
        elif element.attrib:
            element.set(chance.choice(list(element.attrib)), chance.choice(VALUES))
        else:
            element.text = chance.choice(VALUES)
    exercise(tostring(root, "unicode"))


@SOME
@given(st.lists(st.sampled_from(GUIDO), max_size=30))
def test_any_run_of_guido(words):
    text, depth = "", 0
    for word in words:
        if word in (")", "],", "["):
            word, depth = (
                (")" * (depth > 0), max(depth - 1, 0)) if word == ")" else (")" * depth + "], [", 0)
            )
        text, depth = f"{text} {word}", depth + word.endswith("(")
    exercise("{[" + text + ")" * depth + "]}")


@SOME
@given(st.integers(0, 2**32))
def test_rule_files_with_words_changed(seed):
    chance = random.Random(seed)
    lines = [
        line for line in style_text("house").splitlines() if line[:4] in ("RULE", "insI", "posI")
    ]
    words = " ".join(chance.sample(lines, 6)).replace("=", " = ").split()
    words[chance.randrange(len(words))] = chance.choice((*words, "0", "20", "-20", "ALWAYS", '"x"'))
    with suppress(ScoresyncError):
        rules_of((("test.milla", " ".join(words)),))
        assert music.marks(
            r"[\sl(\stacc(c/8 {a2,b}) \trill(e/16) \tie(f f))]", rules=" ".join(words)
        )
