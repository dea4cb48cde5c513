"""ScrollScore in pixels."""

import io

import numpy as np
import pytest
import resvg_py
from PIL import Image

from scoresync.formats.sources import open_files
from scoresync.paint.pictures import Pictures
from scoresync.paint.raster import MOVING_PHASES, STILL_PHASES
from scoresync.paint.svg import to_svg
from scoresync.renderer.abilities.parts import part_number
from scoresync.renderer.abilities.preface import earliest_position, opening_position
from scoresync.renderer.conditions import Conditions, View
from scoresync.renderer.loading import open_opus
from scoresync.scene.track import Instant
from tests.support import scores
from tests.support.pixels import centre_of_ink, extent, picture

ORANGE = (255, 128, 0)
GREY = (200, 200, 200)


def marked(column, tile_width, height, tiles=1, prefs="", **fields):
    """A white score with one black line at `column`."""
    files = {
        f"s_{n + 1}.png": scores.ruled(tile_width, height, [column - n * tile_width])
        if abs(column - (n + 0.5) * tile_width) < tile_width
        else scores.plain(tile_width, height, 255, "L")
        for n in range(tiles)
    }
    prefs += f"<tiled><tiles>{tiles}</tiles></tiled>"
    return scores.renderer(prefs=prefs, files=files, filename="s_1.png", **fields)


def is_colour(line, colour):
    return np.abs(line - colour).max(axis=-1) < 3


# Tile width, height, tiles, duration, startoffset, readoffset; then L, c, s, P and the left edge.
WORKED_EXAMPLES = [
    ((6718, 900, 1, 240, 900, None), 0, 900, 0.7956, 150, -566),
    ((6718, 900, 1, 240, 900, None), 0.5, 3809, 0.7956, 150, -2880),
    ((2450, 951, 10, 500, 100, -50), 0.25, 6200, 0.7529, 512, -4156),
    ((1499, 976, 16, 570, 0, None), 0.1, 2398.4, 0.7336, 150, -1609),
    ((11057, 1360, 1, 660, 1050, -50), 0.25, 6553.85, 0.5265, 512, -2938),
    ((11057, 1360, 1, 660, 1050, -50), 0.75, 6553.85, 0.5265, 512, -2938),
]


@pytest.mark.parametrize(
    ("score", "location", "column", "scale", "playhead", "left"), WORKED_EXAMPLES
)
def test_worked_examples(score, location, column, scale, playhead, left):
    width, height, tiles, duration, start, read = score
    mode = scores.palindrome(middle=60) if duration == 660 else ""
    mark = round(column) + 300
    renderer = marked(
        mark, width, height, tiles, mode, duration=duration, startoffset=start, readoffset=read
    )
    shown = picture(renderer, location * duration)
    assert extent(is_colour(shown[300], ORANGE)) == (playhead - 2, playhead + 2)
    assert centre_of_ink(shown[300]) == pytest.approx(left + mark * scale, abs=1)
    assert centre_of_ink(shown[300]) == pytest.approx(playhead + (mark - column) * scale, abs=0.15)
    assert extent(shown[:, round(centre_of_ink(shown[300]) - 0.5), 0] < 200) == (0, 716)


@pytest.mark.corpus
@pytest.mark.parametrize(
    ("name", "location", "image", "first_column", "left"),
    [
        ("longing", 0.5, "longingVoiceDraft4.png", 0, -2880.3),
        ("agilus", 0.25, "Agilus_3.jpg", 4900, -4155.9),
        ("juanita", 0.75, "JuanitaNeilsenScore.png", 0, -2938.4),
    ],
)
def test_real_scores_show_the_right_columns(corpus, name, location, image, first_column, left):
    opus = open_opus(open_files(corpus / f"{name}.dsz"))
    (renderer,) = opus.renderers
    assert not opus.findings.problems + opus.findings.notes
    source = Image.open(io.BytesIO(renderer.score.files.read(image))).convert("RGB")
    scale = 716 / source.height
    shown = picture(renderer, location * renderer.duration, playhead=False)[:716]

    def difference(shift):
        x = (shift - left) / scale - first_column
        crop = source.resize((1024, 716), Image.LANCZOS, (x, 0, x + 1024 / scale, source.height))
        return np.abs(shown - np.asarray(crop)).mean()

    assert difference(0) < min(difference(-1), difference(1)) / 2


@pytest.mark.parametrize(
    ("phases", "within"), [(STILL_PHASES, 0.05), (MOVING_PHASES, 1 / 8 + 0.05)]
)
def test_scrolling_is_even_across_a_tile_edge(phases, within):
    renderer = marked(500, 500, 400, 4, duration=2000)
    times = np.arange(20) * 0.17
    centres = [
        centre_of_ink(picture(renderer, t, playhead=False, phases=phases)[350]) for t in times
    ]
    assert centres == pytest.approx(650 - times, abs=within)


def test_tiles_meet_without_a_seam():
    files = {f"s_{n}.png": scores.plain(333, 1001, GREY) for n in range(1, 9)}
    renderer = scores.renderer(
        prefs="<tiled><tiles>8</tiles></tiled>", files=files, filename="s_1.png"
    )
    shown = picture(renderer, 31.37, playhead=False)
    assert is_colour(shown[4:712], GREY).all()
    assert is_colour(shown[720:], (255, 255, 255)).all()


@pytest.mark.parametrize("height", [20, 300], ids=["in memory", "spilled"])
def test_columns_beyond_65536(height):
    renderer = marked(70_300, 100_000, height, duration=1000)
    assert centre_of_ink(picture(renderer, 700, playhead=False)[358]) == pytest.approx(
        450, abs=0.05
    )


@pytest.mark.parametrize(
    ("size", "top", "bottom"),
    [
        ((1024, 768), 158, 558),
        ((1920, 1080), 233, 795),
        ((768, 1024), 286, 686),
        ((512, 200), 22, 126),
    ],
)
def test_a_short_image_is_centred_and_grows_only_with_the_screen(size, top, bottom):
    shown = picture(scores.renderer(), 10, size)
    assert extent(shown[:, 200, 0] < 228) == pytest.approx((top, bottom), abs=1)


def test_the_end_is_on_the_playhead_and_the_margins_take_the_background():
    shown = picture(scores.renderer(backgroundrgb="266,20,30"), 100, playhead=False)
    assert extent(shown[350, :, 0] > 100) == (0, 150)
    assert tuple(shown[0, 0]) == tuple(shown[767, 1023]) == (10, 20, 30)


def test_a_part_has_its_own_scale_and_is_stretched_to_the_full_scores_width():
    files = {"score.png": scores.plain(2000, 1432), "part.png": scores.ruled(1000, 100, [600])}
    renderer = scores.renderer("<part>part.png</part>", files=files)
    line = picture(renderer, 50, part=1, playhead=False)[358]
    assert centre_of_ink(line) == pytest.approx(350, abs=0.1)
    assert part_number(renderer, "PART") == part_number(renderer, "1") == 1


def test_the_preface():
    renderer, conditions = scores.renderer(startoffset=1000), Conditions(100)
    assert earliest_position(renderer, conditions) == -100
    assert opening_position(renderer, conditions, View(1024, 768)) == -85
    shown = picture(renderer, -100)
    assert extent(is_colour(shown[350], GREY))[0] == pytest.approx(150, abs=1)
    assert not is_colour(shown, ORANGE).any()


@pytest.mark.parametrize(("align", "left"), [("", 140), ("LEFT", 150), ("right", 130)])
def test_a_picture_as_the_playhead(align, left):
    files = {"score.png": scores.plain(2000, 400), "head.png": scores.plain(20, 100, (0, 0, 255))}
    prefs = f"<playhead><rgb>9,9,9</rgb><image>head.png</image><align>{align}</align></playhead>"
    blue = is_colour(picture(scores.renderer(prefs=prefs, files=files), 10), (0, 0, 255))
    assert (extent(blue[358]), extent(blue[:, left + 5])) == ((left, left + 20), (308, 408))


def test_a_playhead_colour():
    shown = picture(scores.renderer(prefs="<playhead><rgb>0,90,0</rgb></playhead>"), 10)
    assert extent(is_colour(shown[5], (0, 90, 0))) == (148, 152)


@pytest.mark.parametrize(
    ("way", "playhead", "mark", "top_side"), [("up", 192, 292, 700), ("down", 576, 476, 320)]
)
def test_vertical(way, playhead, mark, top_side):
    image = Image.open(io.BytesIO(scores.ruled(2000, 400, [600])))
    image.paste((255, 255, 0), (0, 0, 590, 50))
    files = {"score.png": scores.image_bytes(image)}
    renderer = scores.renderer(prefs=f"<vertical>{way}</vertical>", files=files, readoffset=-25)
    shown = picture(renderer, 25)
    assert extent(is_colour(shown[:, 5], ORANGE)) == (playhead - 2, playhead + 2)
    assert centre_of_ink(shown[:, 512]) == pytest.approx(mark, abs=0.05)
    assert tuple(shown[playhead + 9, top_side]) == (255, 255, 0)


def test_dark_mode_turns_lightness_over_and_keeps_hue():
    image = Image.new("RGB", (2000, 400), "white")
    image.paste("black", (100, 0, 200, 400))
    image.paste("blue", (300, 0, 400, 400))
    shown = picture(scores.renderer(files={"score.png": scores.image_bytes(image)}), 0, dark=True)
    assert [tuple(shown[y, x]) for y, x in [(5, 5), (350, 200), (350, 300), (350, 500)]] == [
        (0, 0, 0),
        (0, 0, 0),
        (255, 255, 255),
        (79, 79, 255),
    ]


@pytest.mark.parametrize("prefs", [scores.palindrome(), "<vertical>down</vertical>"])
def test_the_svg_is_the_same_picture(prefs):
    files = {"score.png": scores.ruled(2000, 400, range(50, 2000, 130), GREY)}
    renderer = scores.renderer(prefs=prefs, files=files)
    scene = renderer.scene(Conditions(100), View(1024, 768))
    svg = to_svg(scene, Instant(43.1), Pictures(renderer.score.files)).decode()
    png = Image.open(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_string=svg)))).convert("RGB")
    assert np.abs(picture(renderer, 43.1) - np.asarray(png)).mean() < 0.4
