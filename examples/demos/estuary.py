"""Draws Estuary, the demo score, and packs it. Needs the development dependencies.

python examples/demos/estuary.py scoresync/demos/estuary.dsz
"""

import io
import math
import random
import sys
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import resvg_py
from PIL import Image

from scoresync.scene.fonts import font_path

DURATION, PIXELS_A_SECOND, START = 150, 72, 1560
WIDTH, HEIGHT, TILES = START + DURATION * PIXELS_A_SECOND, 900, 6
PAPER, INK, FAINT = (251, 248, 241), "#23262e", "#9a958a"
SECTIONS = (
    (0, "I", "Springs", "still, each alone"),
    (30, "II", "Braids", "lean into whoever you cross"),
    (70, "III", "Starlings", "as many notes as you can, as light as you can"),
    (106, "IV", "Open water", "drift together, to one pitch"),
)

Curve = Callable[[float], float]


class Voice(NamedTuple):
    name: str
    colour: str
    home: float
    """Its height on the page when it is alone."""
    phase: float


VOICES = (
    Voice("Flute", "#12808c", 215, 0.0),
    Voice("Clarinet", "#c0392f", 375, 2.2),
    Voice("Cello", "#34377d", 535, 4.3),
    Voice("Percussion", "#b0831a", 705, 1.1),
)


def x_of(seconds: float) -> float:
    return START + seconds * PIXELS_A_SECOND


def ramp(t: float, start: float, end: float) -> float:
    share = min(max((t - start) / (end - start), 0), 1)
    return share * share * (3 - 2 * share)


def times(start: float, end: float) -> list[float]:
    steps = max(int((end - start) * 14), 8)
    return [start + (end - start) * n / steps for n in range(steps + 1)]


def course(voice: Voice) -> Curve:
    """The line that a voice follows through the whole piece."""

    def y(t: float) -> float:
        turn = voice.phase
        alone = voice.home + 26 * math.sin(t * 0.55 + turn) + 10 * math.sin(t * 1.3 + 2 * turn)
        braid = 420 + (150 + 55 * math.sin(t * 0.17)) * math.sin(t * 0.46 + t * t * 0.001 + turn)
        flock = 450 + 130 * math.sin(t * 0.36) + 125 * math.sin(t * 0.57 + 1.5 * turn)
        calm = 450 + (voice.home - 450) * 0.8 * (1 - ramp(t, 112, 142))
        calm += 34 * math.sin(t * 0.42 + turn) * (1 - ramp(t, 122, 146))
        if voice.name == "Percussion":
            braid = 745 + 14 * math.sin(t * 0.4)
        level = alone + (braid - alone) * ramp(t, 27, 37)
        level += (flock - level) * ramp(t, 66, 76)
        return level + (calm - level) * ramp(t, 100, 111)

    return y


def points(moments: list[float], y: Curve) -> str:
    return " ".join(f"{x_of(t):.1f},{y(t):.1f}" for t in moments)


def thread(start: float, end: float, y: Curve, width: float, opacity: float) -> str:
    return (
        f'<polyline points="{points(times(start, end), y)}" fill="none" stroke="currentColor" '
        f'stroke-width="{width}" opacity="{opacity:.2f}" stroke-linecap="round"/>'
    )


def stroke(start: float, end: float, y: Curve, loudness: Curve, opacity: float = 0.92) -> str:
    """A held sound: as thick as it is loud, and pointed at both ends."""

    def half(t: float) -> float:
        return 0.5 + loudness(t) * abs(math.sin(math.pi * (t - start) / (end - start))) ** 1.3

    moments = times(start, end)
    above = points(moments, lambda t: y(t) - half(t))
    below = points(moments[::-1], lambda t: y(t) + half(t))
    return f'<polygon points="{above} {below}" fill="currentColor" opacity="{opacity}"/>'


def drop(t: float, y: float, radius: float, opacity: float = 1.0) -> str:
    return (
        f'<circle cx="{x_of(t):.1f}" cy="{y:.1f}" r="{radius:.1f}" fill="currentColor" '
        f'opacity="{opacity:.2f}"/>'
    )


def ripples(t: float, y: float, size: float, rings: int) -> Iterator[str]:
    """A struck sound that is left to ring: its rings open towards the future."""
    yield drop(t, y, 3 + size / 13)
    for ring in range(1, rings + 1):
        radius = size * (ring / rings) ** 1.25 + 7
        yield (
            f'<circle cx="{x_of(t) + radius * 0.62 - 3:.1f}" cy="{y:.1f}" r="{radius:.1f}" '
            f'fill="none" stroke="currentColor" stroke-width="{2.1 - 1.3 * ring / rings:.1f}" '
            f'opacity="{1 - 0.72 * ring / rings:.2f}"/>'
        )


def strands(start: float, end: float, y: Curve, spread: Curve, count: int) -> Iterator[str]:
    """Air or noise around a pitch."""
    for n in range(count):
        side = 2 * n / (count - 1) - 1

        def line(t: float, side: float = side) -> float:
            opening = math.sin(math.pi * (t - start) / (end - start)) ** 2
            return y(t) + spread(t) * opening * (side + 0.22 * math.sin(t * 0.9 + side * 2.4))

        yield thread(start, end, line, 1.1, 0.62 - 0.34 * abs(side))


def words(x: float, y: float, text: str, size: int, style: str = "", fill: str = INK) -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" font-size="{size}" fill="{fill}" {style}>{text}</text>'


def dynamic(t: float, y: float, text: str) -> str:
    return words(x_of(t), y, text, 25, 'font-style="italic" font-weight="600"', "currentColor")


def springs(voice: Voice, y: Curve, chance: random.Random) -> Iterator[str]:
    t = (0.6, 3.4, 1.8, 0.0)[VOICES.index(voice)]
    yield dynamic(t + 0.1, y(t) + (52 if voice.name != "Percussion" else 88), "pp")
    while t < 27:
        length = chance.uniform(2.6, 5.2)
        if voice.name == "Percussion":
            yield from ripples(t, y(t), chance.uniform(34, 72), 6)
            for echo in range(chance.randint(0, 4)):
                yield drop(t + 1.9 + 0.3 * echo**0.8, y(t) - 9 * echo, 4.5 - 0.7 * echo)
        else:
            weight = chance.uniform(3, 6) + t / 4
            if chance.random() < 0.6:
                yield from strands(t, t + length, y, lambda _, w=weight: 22 + 2 * w, 9)
            yield stroke(t, t + length, y, lambda _, w=weight: w)
            for n in range(chance.randint(0, 4)):
                yield drop(t + length + 0.22 * (n + 1), y(t + length) - 5 * n * n, 4.4 - 0.7 * n)
        t += length + chance.uniform(1.2, 2.2) * (voice.name != "Percussion")


def braids(voice: Voice, y: Curve, chance: random.Random) -> Iterator[str]:
    yield dynamic(31, y(31) + 56, "mp")
    if voice.name == "Percussion":
        t = 31.0
        while t < 70:
            swell = math.sin(math.pi * ((t - 31) / 9.75 % 1) ** 1.7) ** 2
            reach = 3 + swell * (20 + (t - 31)) * chance.uniform(0.72, 1)
            yield (
                f'<path d="M{x_of(t):.1f} {y(t) - reach:.1f}v{2 * reach:.1f}" '
                'stroke="currentColor" stroke-width="2" stroke-linecap="round"/>'
            )
            t += 0.24 - 0.16 * swell
        return
    yield from strands(30.5, 73, y, lambda t: 74 + 26 * math.sin(t * 0.5 + voice.phase), 17)
    t = 30.5
    while t < 66:
        end = min(t + chance.uniform(7, 11), 72)
        yield stroke(t, end, y, lambda t: 9 + 19 * ramp(t, 32, 58), 0.86)
        t = end


def starlings(voice: Voice, y: Curve, chance: random.Random) -> Iterator[str]:
    for _ in range(3600):
        t = chance.triangular(68, 108, 90)
        width = 9 + 44 * math.sin(t * 0.41 + voice.phase) ** 2
        radius = 1.1 + chance.random() ** 9 * (3 + 6 * ramp(t, 72, 92) * (1 - ramp(t, 94, 104)))
        yield drop(t, y(t) + chance.gauss(0, width), radius, chance.uniform(0.5, 0.95))


def open_water(voice: Voice, y: Curve, chance: random.Random) -> Iterator[str]:
    if voice.name == "Percussion":
        for t, size in ((106, 120), (114, 92), (122, 70), (130, 52), (138, 36)):
            yield from ripples(t, max(y(t), 690), size, 9)
        yield from ripples(145.6, 450, 165, 12)
        return
    yield dynamic(110.5, y(110.5) - 26, "p")
    yield from strands(106, 149, y, lambda t: 40 + 210 * ramp(t, 112, 146), 23)
    yield stroke(106, 127, y, lambda _: 11, 0.86)
    yield stroke(127, 145.4, y, lambda _: 5, 0.86)


def music(voice: Voice, colour: str, opacity: float) -> str:
    chance, y = random.Random(voice.name), course(voice)
    name = words(START - 34, y(0) + 9, voice.name, 28, 'text-anchor="end"', "currentColor")
    marks = (m for part in (springs, braids, starlings, open_water) for m in part(voice, y, chance))
    return f'<g color="{colour}" opacity="{opacity}">{name}{"".join(marks)}</g>'


def key(x: float, top: float) -> Iterator[str]:
    """The signs and their meanings, drawn by the same functions as the music."""
    t = (x - START) / PIXELS_A_SECOND
    chance = random.Random(1)
    rows = [top + 78 * n for n in range(4)]
    yield stroke(t, t + 1.7, lambda _: rows[0], lambda _: 9)
    yield from strands(t, t + 1.7, lambda _: rows[1], lambda _: 22, 9)
    for _ in range(60):
        yield drop(chance.triangular(t, t + 1.7), chance.gauss(rows[2], 9), chance.uniform(1, 2.6))
    yield from ripples(t + 0.55, rows[3], 22, 4)
    meanings = (
        "a held sound, as loud as it is thick",
        "breath or bow noise around it",
        "short notes, as dense as drawn",
        "strike, and let ring",
    )
    for y, meaning in zip(rows, meanings, strict=True):
        yield words(x + 150, y + 8, meaning, 23)


def furniture(part: str) -> Iterator[str]:
    yield words(84, 250, "Estuary", 132, 'font-weight="300"')
    yield words(92, 312, "for flute, clarinet, cello and percussion", 29, 'font-style="italic"')
    yield words(92, 366, part.upper(), 19, 'letter-spacing="4"', FAINT)
    yield f'<g color="{INK}">{"".join(key(92, 480))}</g>'
    yield words(92, 800, "Play what touches the line. Higher on the page is higher in pitch.", 23)
    for start, numeral, title, direction in SECTIONS:
        x = x_of(start)
        yield f'<path d="M{x} 36V840" stroke="{FAINT}" stroke-width="1.2" stroke-dasharray="2 7"/>'
        yield words(x + 18, 66, f"{numeral}  {title}", 34, 'xml:space="preserve"')
        yield words(x + 18, 98, direction, 23, 'font-style="italic"', "#6d695f")
    for second in range(DURATION):
        x, is_labelled = x_of(second), second % 5 == 0
        rise = 14 if is_labelled else 6
        yield f'<path d="M{x} 868v-{rise}" stroke="{FAINT}" stroke-width="1.4"/>'
        if is_labelled:
            clock = f"{second // 60}:{second % 60:02}"
            yield words(x, 890, clock, 18, 'text-anchor="middle"', FAINT)
    yield f'<path d="M{WIDTH - 4} 36V868" stroke="{INK}" stroke-width="8"/>'


def rasterised(body: str, width: int, height: int) -> Image.Image:
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'font-family="Source Sans Pro"><rect width="100%" height="100%" fill="rgb{PAPER}"/>'
        f"{body}</svg>"
    )
    fonts = [str(path) for path in Path(font_path(False)).parent.glob("*.ttf")]
    png = resvg_py.svg_to_bytes(svg_string=svg, font_files=fonts, skip_system_fonts=True)
    image = Image.open(io.BytesIO(bytes(png))).convert("RGB")
    return image.quantize(255, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)


def png_bytes(image: Image.Image) -> bytes:
    # The paper must be exactly the score's background, or the strip's edges would show.
    palette = image.getpalette() or []
    paper = 3 * max(image.getcolors() or [])[1]
    palette[paper : paper + 3] = PAPER
    image.putpalette(palette)
    stream = io.BytesIO()
    image.save(stream, "PNG", optimize=True)
    return stream.getvalue()


def instructions() -> Image.Image:
    lines = (
        "The score moves, and you play what touches the line.",
        "Higher on the page is higher in pitch, over whatever",
        "range is comfortable. Empty paper is silence.",
        "",
        "In your own part the other players are shown in grey.",
        "Where your line crosses another, meet it in pitch.",
    )
    body = [words(30, 80, "Estuary", 58, 'font-weight="300"')]
    body += [words(32, 134 + 30 * n, line, 21) for n, line in enumerate(lines)]
    return rasterised("".join(body) + f'<g color="{INK}">{"".join(key(32, 380))}</g>', 540, 690)


def files() -> Iterator[tuple[str, bytes]]:
    for own in (None, *VOICES):
        others = [
            music(v, v.colour if own is None else "#77736a", 0.26 if own else 1)
            for v in VOICES
            if v is not own
        ]
        body = [*furniture(own.name if own else "Full score"), *others]
        if own:
            body.append(music(own, own.colour, 1))
        strip, width = rasterised("".join(body), WIDTH, HEIGHT), WIDTH // TILES
        for n in range(TILES):
            tile = strip.crop((n * width, 0, (n + 1) * width, HEIGHT))
            yield f"Estuary{own.name if own else ''}_{n + 1}.png", png_bytes(tile)
    yield "instructions.png", png_bytes(instructions())
    parts = "".join(f"\n    <part>Estuary{voice.name}_1.png</part>" for voice in VOICES)
    opus = f"""<?xml version="1.0" encoding="UTF-8"?>
<opus>
  <score>
    <name>Estuary</name>
    <composer>scoresync</composer>
    <type>ScrollScore</type>
    <duration>{DURATION}</duration>
    <startoffset>{START}</startoffset>
    <readoffset>-25</readoffset>
    <backgroundrgb>{",".join(map(str, PAPER))}</backgroundrgb>
    <filename>Estuary_1.png</filename>{parts}
    <instructions>instructions.png</instructions>
    <prefsfile>prefs.xml</prefsfile>
  </score>
</opus>
"""
    yield "opus.xml", opus.encode()
    prefs = f"<advancedscroller><tiled><tiles>{TILES}</tiles></tiled></advancedscroller>\n"
    yield "prefs.xml", prefs.encode()


if __name__ == "__main__":
    with zipfile.ZipFile(sys.argv[1], "w") as archive:
        for name, data in files():
            archive.writestr(zipfile.ZipInfo(name), data)
