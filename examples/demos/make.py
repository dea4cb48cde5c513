"""Writes the packages of the smaller demos: python examples/demos/make.py scoresync/demos"""

import io
import random
import sys
import zipfile
from itertools import cycle
from pathlib import Path

import artwork
import ferries
from PIL import Image

from scoresync.formats.svg import draw_svg, natural_size, read_svg


def png(*layers, zoom=1.0):
    drawings = [read_svg("a drawing", layer.encode()) for layer in layers]
    size = tuple(round(side * zoom) for side in natural_size(drawings[0]))
    image, stream = Image.new("RGBA", size, "white"), io.BytesIO()
    for drawing in drawings:
        image.alpha_composite(draw_svg("a drawing", drawing, size))
    image.convert("RGB").quantize(96, dither=Image.Dither.NONE).save(stream, "PNG", optimize=True)
    return stream.getvalue()


def tags(tag, *values):
    return "".join(f"<{tag}>{value}</{tag}>" for value in values)


def series(stem, images):
    return {f"{stem}_{number}.png": image for number, image in enumerate(images, 1)}


def write(demo, name, kind, duration, more="", prefs=None, files=None, composer="scoresync"):
    files = dict(files or {})
    if prefs:
        files["prefs.xml"], more = prefs, more + tags("prefsfile", "prefs.xml")
    fields = {"name": name, "composer": composer, "type": kind, "duration": duration}
    score = "".join(tags(tag, value) for tag, value in fields.items()) + more
    with zipfile.ZipFile(Path(sys.argv[1], f"{demo}.dsz"), "w") as archive:
        for file, content in {"opus.xml": tags("opus", tags("score", score)), **files}.items():
            archive.writestr(zipfile.ZipInfo(file), content, zipfile.ZIP_DEFLATED)


def duet_pages(stem, names):
    pages = []
    for number, page in enumerate(ferries.pages(names, 3)):
        heading = [
            artwork.words(700, 80, "Two Ferries" if number == 0 else "", 54),
            artwork.words(1350, 80, f"{' and '.join(names)}, {number + 1}", 28, "end", "italic"),
        ]
        pages.append(png(artwork.svg(1400, 1400, heading, "#fff"), page))
    return series(stem, pages)


write(
    "canvas",
    "Loom",
    "Canvas",
    0,
    prefs=tags("canvas", tags("parts", 2) + tags("createscore", "yes")),
)
write("bigclock", "Ten Minutes", "BigClock", 600)
write(
    "cage",
    "Variations II",
    "Cage",
    360,
    tags("variation", 2) + tags("options", "yes"),
    composer="John Cage",
)
write("rodinia", "Confluence", "Rodinia", 300)
write(
    "talkingboard",
    "Tidepools",
    "TalkingBoard",
    240,
    tags("filename", "collage.png") + tags("options", "yes"),
    files={"collage.png": png(artwork.collage())},
)
write(
    "radar",
    "Orrery",
    "Radar",
    120,
    tags("filename", "all.png")
    + tags("part", "inner.png", "middle.png", "outer.png")
    + tags("backgroundrgb", "251,248,241"),
    tags("radar", tags("rotations", 2)),
    {
        f"{name}.png": png(artwork.orrery(only))
        for name, only in (("all", None), ("inner", 0), ("middle", 1), ("outer", 2))
    },
)
write(
    "slideshow",
    "Five Weathers",
    "SlideShow",
    75,
    tags("filename", "weather_1.png") + tags("backgroundrgb", "251,248,241"),
    tags("slides", tags("change", 12, 27, 45, 55)),
    series("weather", (png(artwork.slide(n)) for n in range(len(artwork.WEATHERS)))),
)
write(
    "flashcards",
    "Small Gestures",
    "FlashCards",
    180,
    tags("filename", "card_1.png"),
    tags(
        "cards",
        tags("quantity", len(artwork.GESTURES))
        + tags("fadetime", 1)
        + tags("timer", tags("mindisplay", 5) + tags("maxdisplay", 10))
        + tags("dynamics", tags("dynamic", "pp", "p", "mp", "mf", "f", "ff"))
        + tags("duo", tags("quantity", 2) + tags("filename", "duo_1.png")),
    ),
    {
        **series("card", (png(artwork.card(n), zoom=1.5) for n in range(len(artwork.GESTURES)))),
        **series("duo", (png(artwork.duo_card(n), zoom=1.5) for n in range(2))),
    },
)
system = tags("system", tags("duration", ferries.BAR_SECONDS * ferries.BARS_IN_SYSTEM))
write(
    "pages",
    "Two Ferries",
    "Pages",
    48,
    tags("filename", "score_1.png") + tags("part", "flute_1.png", "cello_1.png"),
    tags("pages", tags("page", system * 3, system * 3)),
    duet_pages("score", ["Flute", "Cello"])
    | duet_pages("flute", ["Flute"])
    | duet_pages("cello", ["Cello"]),
)
slipway = Path(__file__).parents[1] / "slipway.gmn"
write(
    "quartet",
    "Slipway",
    "Notation",
    0,
    tags("filename", slipway.name),
    "",
    {slipway.name: slipway.read_bytes()},
)


def gestures(width, height, rows):
    chance, body = random.Random(5), []
    inks = cycle((artwork.INK, artwork.TEAL, artwork.RUST, artwork.PLUM, artwork.OCHRE))
    kinds = cycle(artwork.GESTURES)
    for left, right, top, bottom in rows:
        body.append(f'<path d="M{left} {top}H{right}V{bottom}H{left}Z" fill="{artwork.PAPER}"/>')
        count = round((right - left) / 250)
        for n in range(count):
            x = left + (right - left) * (n + 0.5) / count
            body.append(artwork.at(x, (top + bottom) / 2, next(kinds)(chance, next(inks)), 0, 0.72))
    return png(artwork.svg(width, height, body, "#fff"))


augmented = Path(__file__).parents[1] / "augmented"
shore = [(27, 780, 15, 193), (27, 782, 216, 394), (27, 511, 417, 594)]
(augmented / "shore.png").write_bytes(gestures(800, 610, shore))
(augmented / "strip.png").write_bytes(gestures(800, 200, [(20, 780, 0, 200)]))
for demo, name, *more in (
    ("cursor", "Shoreline", "shore.png", "shore.map"),
    ("nested", "Breath", "strip.png"),
    ("signal", "Trace"),
    ("voice", "Five Views"),
):
    files = {file: (augmented / file).read_bytes() for file in (f"{demo}.inscore", *more)}
    write(demo, name, "Augmented", 0, tags("filename", f"{demo}.inscore"), files=files)
