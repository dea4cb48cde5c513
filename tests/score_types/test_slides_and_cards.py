from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from scoresync.formats.findings import ScoreError
from scoresync.protocol.osc import ProtocolError
from scoresync.renderer.abilities.duration import fit_duration
from scoresync.renderer.conditions import Conditions, View
from scoresync.scene.nodes import Glyph, Text
from scoresync.scene.placement import place
from scoresync.scene.track import Instant
from tests.support import scores
from tests.support.offline_score import OfflineScore
from tests.support.pixels import box_of, picture, where


def deck(stem, count, blue=0):
    """Number n has 40 n of red."""
    return {f"{stem}_{n}.png": scores.plain(40, 30, (40 * n, 0, blue)) for n in range(1, count + 1)}


def number(image, y=300):
    return round(image[y, 512, 0] / 40, 1)


def changes(*times):
    return "".join(f"<change>{time}</change>" for time in times)


def slides(prefs=None, duration=100, counts=(4, 4)):
    files = deck("a_1", counts[0]) | deck("b", counts[1], 99)
    return OfflineScore(
        scores.open_typed("SlideShow", prefs, files, duration=duration, part="b_1.png")
    )


@pytest.mark.parametrize(
    ("prefs", "part", "shown"),
    [
        (changes(10, 5, "0:30", 50, 70), 0, [1, 2, 3, 4, 4]),
        (changes(10) + f"<part><number>1</number>{changes(40, 90)}</part>", 1, [1, 1, 1, 2, 3]),
        (None, 0, [1, 1, 2, 3, 4]),
    ],
)
def test_timed_slides(prefs, part, shown):
    renderer = slides(prefs).renderer
    assert [number(picture(renderer, at, part=part)) for at in (9.9, 10, 30, 60, 100)] == shown


def test_a_slide_is_fitted_whole_above_the_controls():
    assert box_of(where(slides().picture(), (40, 0, 0), 60)) == pytest.approx(
        (35, 0, 990, 716), abs=1
    )


def test_split_slides_put_the_odd_one_on_top():
    renderer = slides(changes(10, 20, 30) + "<split>yes</split>").renderer
    images = [picture(renderer, at) for at in (0, 10, 20, 30)]
    assert [(number(i, 100), number(i, 600)) for i in images] == [(1, 2), (3, 2), (3, 4), (3, 4)]
    assert tuple(images[0][358, 5]) == (0, 0, 0)


def test_slides_may_be_png_or_jpeg_and_stop_at_a_gap():
    files = deck("s", 1) | {"s_2.jpg": scores.image_bytes(Image.new("RGB", (9, 9)), "JPEG")}
    renderer = scores.open_typed("SlideShow", None, files | {"s_4.png": scores.plain(9, 9)})
    assert renderer.images == ["s_1.png", "s_2.jpg"]
    with pytest.raises(ProtocolError, match="cannot be changed"):
        fit_duration(renderer, 50)


def test_linked_slides_turn_together_without_wrapping():
    show, told = slides(duration=0), []
    for name, *args in (("Turn", -1, 1), ("Turn", 1, 1), ("DisplaySlide", 4.0), ("Turn", 1)):
        told += [(m.address, *m.args) for m in show.send(f"/Renderer/{name}", *args).for_ipads]
    assert told == [("/Renderer/DisplaySlide", n) for n in (1, 2, 4, 4)]
    assert [number(show.picture(part)) for part in (0, 1)] == [4, 4]
    assert show.send("/Renderer/SlideNumberRequest").answers[0].args == (4,)
    with pytest.raises(ProtocolError, match="from 1 to 4"):
        show.send("/Renderer/DisplaySlide", 5)
    show.event("Reset")
    assert number(show.picture()) == 1
    with pytest.raises(ScoreError, match="linkedparts"):
        slides(duration=0, counts=(4, 2))


def test_unlinked_slides():
    show = slides("<linkedparts>no</linkedparts>", 0, (4, 3))
    show.send("/Renderer/CurrentSlide", 2, 3, sender="master")
    assert show.send("/Renderer/DisplaySlide", 4).for_ipads[0].args == (4, 0)
    assert [number(show.picture(part)) for part in (0, 1)] == [4, 3]
    assert show.send("/Renderer/SlideNumberRequest").answers[0].args == (4, 3)


def cards(more="", least=4, most=9, duration=100, timer=""):
    times = f"<timer><mindisplay>{least}</mindisplay><maxdisplay>{most}</maxdisplay>{timer}</timer>"
    files = deck("card", 5) | deck("duo", 2, 200) | {"pp.png": scores.plain(9, 9, (0, 255, 0))}
    return scores.open_typed(
        "FlashCards", f"<quantity>5</quantity>{times}{more}", files, duration=duration
    )


DUO = (
    "<duo><quantity>2</quantity><filename>duo_1.png</filename><probability>0.4</probability></duo>"
)
ORDER = f"<order>{changes(10, 20, 30, 40)}</order>"


@given(st.integers(0, 999), st.integers(1, 9), st.integers(0, 9), st.integers(20, 200))
def test_cards_fill_the_duration_and_use_up_the_deck(seed, least, spread, duration):
    dealt = cards(least=least, most=least + spread).inner.cards(Conditions(duration, seed), "")
    assert (dealt[0].start, dealt[-1].start + dealt[-1].seconds) == (0, duration)
    assert all(a.start + a.seconds == b.start and a.number != b.number for a, b in pairwise(dealt))
    assert all(least <= card.seconds <= least + spread for card in dealt[:-1])
    assert least <= dealt[-1].seconds <= max(least + spread, 2 * least - 1)
    assert all(len({c.number for c in dealt[n : n + 5]}) == 5 for n in range(0, len(dealt) - 4, 5))


@pytest.mark.parametrize(
    ("more", "shared"), [("", None), (DUO, "duos"), ("<synccards>yes</synccards>", "all")]
)
def test_what_stands_share_and_what_ipads_are_told(more, shared):
    renderer = cards(more)
    one, other = (renderer.inner.cards(Conditions(100), name) for name in "ab")
    common = [card for card in one if shared == "all" or card.number < 0]
    assert (one == other, one[0].number > 0, bool(common)) == (shared == "all", True, bool(shared))
    assert set(common) <= set(other)
    answers = OfflineScore(renderer).send("/Renderer/CardsRequest").answers
    assert [m.args for m in answers] == [("Refresh", *(v for c in common for v in c))] * bool(
        shared
    )


def test_an_ipads_duos_are_taken_and_the_gaps_filled():
    table = OfflineScore(cards(DUO))
    for kind, start in (("Refresh", 20), ("Refresh", 50)):
        table.send("/Renderer/DuoCards", kind, start, -2, 6, 0, 0, sender="master")
    dealt = table.renderer.inner.cards(table.conditions, "a")
    assert [card[:3] for card in dealt if card.number < 0] == [(20, -2, 6)]
    assert sum(card.seconds for card in dealt) == 100
    table.position = 22
    assert tuple(table.picture()[300, 512]) == (80, 0, 200)
    assert table.event("SetDuration").for_ipads[0].args[0] == "New"


def test_ordered_cards_fade_and_end_blank():
    renderer = cards(ORDER + "<fadetime>2</fadetime><backgroundrgb>0,0,9</backgroundrgb>")
    assert [number(picture(renderer, at)) for at in (9, 11, 12, 99, 100)] == [1, 1.5, 2, 5, 0]


def test_the_countdown_and_the_dynamic():
    def marks(renderer, position, kind, field):
        scene = renderer.scene(Conditions(100), View(1024, 768))
        return [
            getattr(p.node, field) for p in place(scene, Instant(position)) if type(p.node) is kind
        ]

    words = "<dynamics><dynamic>{}</dynamic></dynamics>"
    numerical = cards(
        ORDER + words.format("mf"),
        timer="<style>numerical</style><counteroffset>-1</counteroffset>",
    )
    assert [marks(numerical, at, Text, "text") for at in (10, 11, 19.9, 40)] == [
        ["9"],
        ["8"],
        ["0"],
        ["59"],
    ]
    assert marks(numerical, 5, Glyph, "name") == ["dynamicMF"]
    barred = cards(ORDER + words.format("hushed"))
    assert marks(barred, 5, Text, "text") == ["hushed"]
    widths = [where(picture(barred, at)[644:645, 620:], (0, 0, 0)).sum() for at in (10, 15, 19)]
    assert widths == pytest.approx([348, 174, 35], abs=1.5)
    drawn = cards("<dynamics><graphical>yes</graphical><dynamic>pp.png</dynamic></dynamics>")
    assert tuple(picture(drawn, 5)[640, 307]) == (0, 255, 0)


def test_a_card_can_be_upside_down():
    image = Image.new("RGB", (40, 30), "red")
    image.paste("blue", (0, 0, 40, 15))
    prefs = "<quantity>1</quantity><upsidedown>yes</upsidedown>"
    prefs += "<timer><mindisplay>5</mindisplay><maxdisplay>5</maxdisplay></timer>"
    renderer = scores.open_typed("FlashCards", prefs, {"c_1.png": scores.image_bytes(image)})
    dealt = renderer.inner.cards(Conditions(100), "")
    for turned in (0, 1):
        start = next(card.start for card in dealt if card.upside_down == turned)
        assert picture(renderer, start)[100, 512, 0] == 255 * turned


def test_a_missing_card_is_named():
    with pytest.raises(ScoreError, match=r"6 images, but 'card_6\.png' is missing"):
        cards("<quantity>6</quantity>")
