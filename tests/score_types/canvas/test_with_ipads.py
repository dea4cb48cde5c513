"""The app takes only its own verbs, with exactly its own tags."""

import pytest

from tests.score_types.canvas.conftest import BLANK, IDENTITY, RED, TIMED
from tests.support import scores
from tests.support.offline_score import OfflineScore, command
from tests.support.peers import Ipad, IpadServer, Patch
from tests.support.pixels import box_of, screen, where
from tests.support.virtual import World, ensemble

EVERY_KIND = (
    "canvas setColour 250 250 240",
    "canvas addLayer box 1 10 20 100 50",
    "box loadImage art/green.png",
    "box setOpacity 0.5",
    "canvas addScroller roll 0 100 300 600 200 2000 30",
    "roll loadImage flag.png",
    "roll setScrollerPosition 700",
    "roll addStave five 0 800 50 400 80 2",
    "five setClef treble 30",
    "five setClef bass 200",
    "five addNote C#4 90 4",
    "five addNotehead G2 300",
    "canvas addText words 0 100 600 50",
    "words setText two words",
    "words setFont Courier-Bold",
    "canvas addGlyph sign 0 700 100",
    "sign setGlyph fClef",
    "canvas addLine wire 0 0 700 900 760 3",
    "wire setColour 0 0 255",
)


def with_ipad(package=BLANK, stands=0):
    world, server, others = ensemble(stands, package)
    return world, server, others, Patch(world, server), Ipad(world, server, scores=(IDENTITY,))


def drawn(ipad):
    heard = [each for each in ipad.heard if each.address.startswith("/Renderer/Command/")]
    return [(each.address.split("/", 3)[3], each.tags, *each.args) for each in heard]


@pytest.mark.parametrize(
    ("sent", "told"),
    [
        (command("box move 1.0 2.4 3"), [("box/move", "iif", 1, 2, 3)]),
        (command("box setColour 1.0 2.0 3.0"), [("box/setColour", "iii", 1, 2, 3)]),
        (command("box addText 7.0 0.0 1.0 2.0 9"), [("box/addText", "siiif", "7", 0, 1, 2, 9)]),
        (command("box remove now"), [("box/remove", "")]),
        (command("box move 1 2"), []),
        (command("box setRotation 9"), []),
        (command("box travel 5 6 7"), [("box/move", "iif", 5, 6, 7)]),
        (command("box addEllipse e 0 1 2 3 4"), [("box/addLayer", "siiiii", "e", 0, 1, 2, 3, 4)]),
        (
            command("box addRectangle r 0 1 2 3 4"),
            [("box/addLayer", "siiiii", "r", 0, 1, 2, 3, 4), ("r/setColour", "iiii", 0, 0, 0, 255)],
        ),
        (("/Renderer/Command/box/loadImage", scores.plain(9, 9)), [("box/clearImage", "")]),
        (
            ("/Renderer/Create", "line", 0, 24, 70, 949, 60),
            [("canvas/addLayer", "siiiii", "line", 0, 24, 70, 949, 60)],
        ),
        (
            ("/Renderer/Create", "clef", 0.0, 26.0, 161.0, 176.0, 311.0),
            [("canvas/addLayer", "siiiii", "clef", 0, 26, 161, 150, 150)],
        ),
        (("/Renderer/LoadImage", "box", "Flag.png", 1), [("box/loadImage", "si", "flag.png", 1)]),
        (("/Renderer/SetPosition", "box", 5, 6), [("box/setPosition", "ii", 5, 6)]),
        (("/Renderer/Remove", "box"), [("box/remove", "")]),
    ],
)
def test_commands_are_translated(sent, told):
    world, _, _, patch, ipad = with_ipad()
    patch.draw("canvas addLayer box 0 0 0 9 9")
    ipad.heard.clear()
    patch.send(*sent)
    world.run(0.1)
    assert (drawn(ipad), len(ipad.addresses("/Renderer"))) == (told, len(told))


def test_a_line_is_made_again_since_set_width_would_crash_the_app():
    _, _, _, patch, ipad = with_ipad()
    patch.draw("canvas addLine wire 0 1 2 3 4 1", "wire setWidth 6")
    assert drawn(ipad)[1:3] == [
        ("wire/remove", ""),
        ("canvas/addLine", "siiiiii", "wire", 0, 1, 2, 3, 4, 6),
    ]


def test_the_specs_example_goes_to_the_joiner_alone_and_its_movement_follows():
    world, server, _, patch, first = with_ipad()
    patch.draw("canvas addLayer box 0 410 20 100 50", "box setColour 255 0 0", "box move 10 20 4")
    late = Ipad(world, server, scores=(IDENTITY,))
    late.send("/Renderer/LayersRequest")
    world.run(0.1)
    data = late.last("/Renderer/LayersData")
    assert data.tags == "issssiiiiisfs"
    assert data.args == [
        1,
        "0,0,0,0",
        "box",
        "CanvasLayer",
        "canvas",
        0,
        10,
        20,
        100,
        50,
        "255,0,0,255",
        1,
        "none",
    ]
    assert drawn(late) == [
        ("box/setPosition", "ii", pytest.approx(305, abs=1), 20),
        ("box/move", "iif", 10, 20, pytest.approx(2.95, abs=0.01)),
    ]
    assert not first.all("/Renderer/LayersData") + patch.all("/Renderer/LayersData")


def test_every_kind_is_described_as_the_app_does_and_reads_back(canvas):
    canvas.draw(*EVERY_KIND)
    data = canvas.send("/Renderer/LayersRequest").answers[0]
    text = "|".join(map(str, data.args))
    for extras in (
        "|s,imageFile|art/green.png|",
        "|siifi,imageFile,scrollerWidth,scrollerPosition,scrollerSpeed,isRunning|flag.png|2000|700|30.0|0|",
        "|iss,lineWidth,clefCollection,noteCollection|2|30,treble;200,bass|90,C#4,4;300,G2,-1|",
        "|ssf,text,font,fontSize|two words|Courier-Bold|50.0|",
        "|sf,glyphType,fontSize|fClef|36.0|",
        "|0|0|0|0|0,0,255,255|1.0|is,width,points|3|0,700,900,760",
    ):
        assert extras in text
    joiner = OfflineScore(canvas.renderer)
    # The app drops an image's folder, and a later version may add keys and kinds.
    args = ["green.png" if arg == "art/green.png" else arg for arg in data.args]
    args += ["new", "CanvasNovelty", "canvas", 0, 0, 0, 1, 1, "0,0,0,0", 1.0, "i,novel", 3]
    joiner.send(data.address, *args, sender="master")
    assert (joiner.picture() == canvas.picture()).all()


def test_ipads_are_held_in_a_pause_and_sent_on_after_it():
    world, _, _, patch, ipad = with_ipad(TIMED)
    patch.send("/Control/Play")
    patch.draw("canvas addScroller roll 0 0 0 90 90 900 10", "roll start", "roll fade 0 10")
    told = []
    for control in ("Pause", "Play"):
        world.run(2)
        ipad.heard.clear()
        patch.send(f"/Control/{control}")
        world.run(0.1)
        told.append([each[0] for each in drawn(ipad)])
    assert told == [
        ["roll/setOpacity", "roll/stop", "roll/setScrollerPosition"],
        ["roll/setOpacity", "roll/fade", "roll/start", "roll/setScrollerPosition"],
    ]


def test_after_a_takeover_ipads_are_given_the_whole_canvas():
    world, server, _, patch, ipad = with_ipad(stands=1)
    patch.draw("canvas addText words 0 0 0")
    server.kill()
    world.run(1)
    assert "words" in ipad.last("/Renderer/LayersData").args


def test_under_an_ipad_a_stand_asks_draws_and_does_not_cut_its_movements_short():
    world = World()
    ipad = IpadServer(world, identity=IDENTITY, duration=100)
    stand = world.player(ipad, TIMED)
    world.run(1)
    assert ipad.all("/Renderer/LayersRequest")
    box = ("box", "CanvasLayer", "canvas", 0, 400, 20, 100, 50, "255,0,0,255", 1.0, "none")
    ipad.broadcast("/Renderer/LayersData", 1, "0,0,0,0", *box[:4], 0, *box[5:])
    ipad.broadcast(*command("box move 400 20 4.0"))
    world.run(1)
    ipad.broadcast("/Renderer/LayersData", 1, "0,0,0,0", *box)
    world.run(1)
    assert box_of(where(screen(stand), RED)) == pytest.approx((200, 20, 300, 70), abs=1)
    ipad.broadcast("/Control/Reset")
    world.run(0.1)
    assert not where(screen(stand), RED).any()
