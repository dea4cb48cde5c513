"""A bad command changes nothing, and says what was wrong with it."""

from contextlib import suppress
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scoresync.net.python_api import Verb
from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.guard import RendererFault
from scoresync.score_types.canvas.interpreter import VERBS
from tests.score_types.canvas.conftest import BLANK, canvas_content
from tests.support import scores
from tests.support.offline_score import OfflineScore
from tests.support.peers import Patch
from tests.support.virtual import World

SETTING = (
    "canvas addLayer box 0 0 0 90 90",
    "canvas addText words 1 0 0",
    "canvas addGlyph sign 0 90 90",
    "canvas addLine wire 0 0 0 9 9 1",
    "canvas addScroller roll 0 0 0 90 90 400 10",
    "canvas addCursor arrow 0 0 0 9 9 arrow",
    "canvas addCurve bow 0 0 0 9 9 20 9 30 0",
    "canvas addStave five 0 0 0 400 40 1",
    "five setClef treble 20",
    "five addNote C4 50 4",
)


@pytest.mark.parametrize(
    ("order", "cause"),
    [
        ("nobody move 1 2 3", "there is no object 'nobody'"),
        ("box setText hello", "a layer has no such verb; expected"),
        ("box explode", "loadImage"),
        ("wire move 1 2 3", "a line has no such verb"),
        ("wire addLayer a 0 0 0 1 1", "a line has no such verb"),
        ("canvas remove", "a canvas has no such verb"),
        ("box move 1 2", "seconds is missing; expected x y seconds"),
        ("box move 1 far 2", "y must be a number, not 'far'"),
        ("box move 1 2 3 4", "4 arguments are too many"),
        ("box move 1 nan 3", "y must be a number"),
        ("box move 1 2 -3", "seconds must be 0 or more"),
        ("box setSize 1e9 2", "beyond the limit of 1000000"),
        ("box setColour 1 2", "expected red green blue [alpha]"),
        ("box loadImage lost.png", "there is no image 'lost.png'"),
        ("box loadImage ../flag.png", "leads out"),
        ("box setScale 5000", "limit of 1000"),
        ("box loop 1 2", "each leg needs"),
        ("box loop 1 2 0", "at least 0.01"),
        ("canvas addLayer box 0 0 0 1 1", "'box' is taken"),
        ("canvas addLayer canvas 0 0 0 1 1", "'canvas' is taken"),
        ("canvas addLayer a/b 0 0 0 1 1", "no /"),
        ("canvas addLayer new 3 0 0 1 1", "from 0 to 2"),
        ("canvas addStave new 0 0 0", "width is missing"),
        ("canvas addPolygon new 0 1 2 3 4", "3 or more corners"),
        ("canvas addCurve new 0 1 2 3 4", "two control points"),
        ("canvas addPath new 0 0 0 M0 0 L5", "as in SVG"),
        ("arrow setShape blob", "a SMuFL name"),
        ("words setFont Nonesuch", "no font 'Nonesuch'"),
        ("sign setGlyph gclef", "did you mean gClef"),
        ("five setClef tenor 0", "treble or alto or bass"),
        ("five addNote H4 90 4", "a letter A to G"),
        ("five addNote Cx4 90 4", "a letter A to G"),
        ("five addNote C4 90 3", "0, 1, 2, 4, 8, 16 or 32"),
        ("five addNote C4 50 8", "a C4 at 50 already"),
        ("five addNote C4 10 4", "no clef at or before 10"),
        ("five removeNote c4 50", "no c4 at 50"),
        ("five removeClef 21", "no clef at 21"),
        ("five removeClef 20", "without a clef"),
    ],
)
def test_every_external_is_told_the_object_the_verb_and_what_was_expected(order, cause):
    world = World()
    server = world.server(BLANK)
    patch, other = Patch(world, server), Patch(world, server)
    patch.draw(*SETTING)
    before = server.latest
    patch.draw(order)
    (error,) = patch.errors
    assert error.startswith(" ".join(order.split()[:2]) + ": ")
    assert (cause in error, "expected" in error) == (True, True), error
    assert (server.latest, other.errors) == (before, [error])


def test_limits(canvas):
    for depth in range(16):
        canvas.draw(f"{f'n{depth - 1}' if depth else 'canvas'} addLayer n{depth} 0 0 0 1 1")
    with pytest.raises(ProtocolError, match="limit of 16 levels"):
        canvas.draw("n15 addLayer deeper 0 0 0 1 1")
    canvas.draw(*(f"canvas addText t{n} 0 0 0" for n in range(4096 - 16)))
    with pytest.raises(ProtocolError, match="limit of 4096 objects"):
        canvas.draw("canvas addText more 0 0 0")
    with pytest.raises(ProtocolError, match="limit of 4096 letters"):
        canvas.draw("t0 setText " + "x" * 4097)
    with pytest.raises(ProtocolError, match=r"t\d+ setText: .* limit of 2 MiB$"):
        canvas.draw(*(f"t{n} setText " + "x" * 4096 for n in range(600)))
    canvas.draw("t0 remove", "canvas clear")
    assert canvas.conditions.board.size < 100


def test_the_python_api_names_every_verb():
    assert set(get_args(Verb)) == {*VERBS, "maxScore"}


NAMES = ["canvas", *(order.split()[2] for order in SETTING[:8])]
numbers = st.sampled_from([0, 1, -1, 2, 90, 0.001, 1e-30, 45.5, 999, 1e6, -1e6])
values = numbers | st.sampled_from(["new", "flag.png", "gClef", "C4", "bass", "M0 0L9 9", "", b"x"])
orders = st.tuples(
    st.sampled_from(NAMES),
    st.sampled_from(sorted(VERBS)),
    st.lists(values, max_size=2),
    st.lists(numbers, max_size=9),
)


@settings(max_examples=settings().max_examples // 2)
@given(st.lists(orders, max_size=25))
def test_whatever_is_accepted_can_be_painted_and_told_to_an_ipad(sent):
    canvas = OfflineScore(scores.open_content(canvas_content()).renderers[0])
    canvas.draw(*SETTING, "box loadImage flag.png", "words setText Hello", "sign setGlyph gClef")
    for name, verb, words, rest in sent:
        # Of all the lengths that the arguments could have, one may be the right one.
        for length in range(len(rest), -1, -1):
            with suppress(Refused):
                _send(canvas, f"/Renderer/Command/{name}/{verb}", *words, *rest[:length])
                break
        canvas.live += 0.3
    assert canvas.picture(size=(256, 192)).shape == (192, 256, 3)
    assert canvas.send("/Renderer/LayersRequest").answers


class Refused(Exception):
    pass


def _send(canvas, *message):
    try:
        canvas.send(*message)
    except RendererFault:
        raise
    except ProtocolError:
        raise Refused from None
