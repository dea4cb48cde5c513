"""Images that a patch sends."""

import pytest
from PIL import Image

from scoresync.protocol.osc import ProtocolError
from tests.score_types.canvas.conftest import BLANK, BLUE, GREEN, RED
from tests.support import scores
from tests.support.peers import Patch
from tests.support.pixels import box_of, screen, where
from tests.support.virtual import ensemble

LAYER = "canvas addLayer box 0 100 100 50 50"
LOAD, UPLOAD = "/Renderer/Command/box/loadImage", "/Renderer/Upload"
SVG = '<svg viewBox="0 0 4 2" width="40"><rect x="2" width="2" height="2" fill="red"/></svg>'
NOISE = scores.noise(300, 300)


def chunks_of(data, size=8000):
    pieces = [data[n : n + size] for n in range(0, len(data), size)]
    return [(UPLOAD, "noise", n, len(pieces), piece) for n, piece in enumerate(pieces, 1)]


def test_a_blob_sent_to_an_object_goes_with_it(canvas):
    canvas.draw(LAYER)
    canvas.send(LOAD, scores.plain(30, 20, RED), 1)
    assert box_of(where(canvas.picture(), RED)) == (100, 100, 130, 120)
    canvas.draw("box remove")
    assert canvas.conditions.board.names() == ["values"]


@pytest.mark.parametrize(
    ("pixels", "size"), [((1, 1), (600, 300)), ((4000, 4000), (1, 2)), ((3000, 2), (3, 500))]
)
def test_an_image_of_any_size_fills_its_layer_to_the_edge(canvas, pixels, size):
    canvas.draw(f"canvas addLayer box 0 100 100 {size[0]} {size[1]}")
    canvas.send(LOAD, scores.plain(*pixels, (0, 0, 0)))
    for phases in (4, 256):
        ink = 1 - canvas.picture(phases=phases)[..., 0] / 255
        assert box_of(ink > 0.5) == (100, 100, 100 + size[0], 100 + size[1])


def test_an_upload_replaces_its_namesake_wherever_that_shows(canvas):
    canvas.draw(LAYER, "box loadImage flag.png")
    for colour in (GREEN, BLUE):
        canvas.send(UPLOAD, "flag.png", scores.plain(9, 9, colour))
        assert tuple(canvas.picture()[125, 110]) == colour
    canvas.send("/Renderer/Forget", "flag.png")
    assert tuple(canvas.picture()[125, 110]) == RED


@pytest.mark.parametrize(
    "data",
    [
        SVG.encode(),
        b"\xef\xbb\xbf\r\n" + SVG.encode(),
        ('<?xml version="1.0" encoding="UTF-16"?>' + SVG).encode("utf-16"),
        ('<!DOCTYPE svg [<!ENTITY ink "red">]>' + SVG.replace('"red"', '"&ink;"')).encode(),
        SVG.replace("<svg", '<svg xmlns="http://www.w3.org/2000/svg" height="15pt"').encode(),
    ],
)
def test_svg_is_sharp_at_any_size(canvas, data):
    canvas.draw(LAYER)
    canvas.send(LOAD, data, 1)
    canvas.draw("box setPivot 0 0", "box setScale 20")
    shown = canvas.picture()
    assert box_of(where(shown, RED, 40)) == pytest.approx((500, 100, 900, 500), abs=1)
    assert tuple(shown[300, 497]) == (255, 255, 255)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"GIF? no", "is not an image"),
        (NOISE[:5000], "is damaged"),
        (scores.image_bytes(Image.new("1", (5000, 4000))), "limit of 16,000,000 pixels"),
        (bytes(8 * 2**20 + 1), "at most 8 MiB"),
        (b"<svg><g></svg>", "is damaged"),
        (b"<html/>", "not SVG"),
        (b'<svg viewBox="0 0 9 9">' + b"<g/>" * 10_000 + b"</svg>", "at most 10,000 tags"),
        (b"<svg/>", "needs a width"),
        (b'<svg viewBox="0 0 9 9"><image href="flag.png"/></svg>', "refers to 'flag.png'"),
        (b'<svg viewBox="0 0 9 9">' + b"<g>" * 99 + b"</g>" * 99 + b"</svg>", "limit of 64"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_image_is_refused(canvas, data, cause):
    canvas.draw(LAYER)
    with pytest.raises(ProtocolError, match=f"box loadImage: .*{cause}"):
        canvas.send(LOAD, data)


def test_the_images_together_have_a_limit(canvas):
    with pytest.raises(ProtocolError, match="64 MiB of them"):
        for n in range(9):
            canvas.send(UPLOAD, f"big{n}", scores.plain(9, 9) + bytes([n]) * 8_000_000)
    assert n == 8


def test_chunks_in_any_order_reach_every_device_a_late_one_and_the_next_primary():
    world, server, stands = ensemble(2, BLANK, bytes_per_second=1e6)
    patch, chunks = Patch(world, server), chunks_of(NOISE)
    for chunk in (chunks[3], *reversed(chunks)):
        patch.send(*chunk)
    patch.draw(LAYER, "box loadImage noise 1")
    world.run(1)
    assert (patch.errors, patch.last("/External/Uploaded").args) == ([], ["noise"])
    expected = screen(server)
    server.kill()
    world.run(1)
    late = world.player(stands[0])
    world.run(2)
    assert expected[100:400, 100:400].std() > 60
    assert all((screen(machine) == expected).all() for machine in (late, *stands))
    patch.send("/Renderer/Forget", "noise")
    world.run(1)
    assert not late.session_view.blobs.held


def test_a_missing_chunk_is_reported_and_can_be_sent_again():
    world, server, _ = ensemble(0, BLANK)
    patch, chunks = Patch(world, server), chunks_of(NOISE)
    for chunk in chunks[:4] + chunks[5:-1]:
        patch.send(*chunk)
    world.run(1)
    assert patch.last("/External/MissingChunks").args == ["noise", 5, len(chunks)]
    assert f"noise is waiting: missing chunk 5, {len(chunks)} of {len(chunks)}" in patch.errors[0]
    patch.send(*chunks[4])
    patch.ask(*chunks[-1], answer="/External/Uploaded")
    patch.send(*chunks[0])
    world.run(12)
    assert "noise is dropped" in patch.errors[-1]


@pytest.mark.parametrize(
    ("chunks", "cause"),
    [
        ([("a", 0, 2, b"x")], "numbered from 1"),
        ([("a", 1, 9000, b"x")], "at most 8192"),
        ([("a", 1, 2, "x")], "must be a blob"),
        ([(f"a{n}", 1, 2, b"x") for n in range(9)], "at most 8 may be under way"),
        ([("a", n + 1, 200, bytes(60_000)) for n in range(140)], "limit of 8 MiB"),
    ],
)
def test_bad_chunks(chunks, cause):
    world, server, _ = ensemble(0, BLANK)
    patch = Patch(world, server)
    for chunk in chunks:
        patch.send(UPLOAD, *chunk)
    world.run(0.1)
    assert [cause in error for error in patch.errors] == [True]
