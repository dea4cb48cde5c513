"""The pictures of the smaller demos, as SVG."""

import math
import random

from scoresync.scene import smufl
from scoresync.scene.outlines import path_data, transformed

INK, RUST, TEAL, OCHRE, PLUM = "#1d2026", "#b5432a", "#1f7a80", "#d29a25", "#6b3d73"
PAPER = "#fbf8f1"


def svg(width, height, body, ground=PAPER):
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">'
        f'<rect width="100%" height="100%" fill="{ground}"/>{"".join(body)}</svg>'
    )


def at(x, y, body, turn=0.0, scale=1.0):
    return f'<g transform="translate({x} {y}) rotate({turn}) scale({scale})">{body}</g>'


def stroke(points, colour, width):
    text = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
    return (
        f'<polyline points="{text}" fill="none" stroke="{colour}" stroke-width="{width}" '
        'stroke-linecap="round" stroke-linejoin="round"/>'
    )


def dot(x, y, radius, colour, hollow=False):
    paint = f'fill="none" stroke="{colour}" stroke-width="2.5"' if hollow else f'fill="{colour}"'
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}" {paint}/>'


def words(x, y, text, size, anchor="middle", style="normal"):
    return (
        f'<text x="{x}" y="{y}" font-family="serif" font-size="{size}" font-style="{style}" '
        f'text-anchor="{anchor}" fill="{INK}">{text}</text>'
    )


def glyph(name, x, y, size, colour=INK):
    outline = transformed(smufl.symbol(name).outline, (size, 0, 0, size, x, y))
    return f'<path d="{path_data(outline)}" fill="{colour}"/>'


# Each gesture is about 300 wide and 160 high, around (0, 0).


def cloud(chance, colour):
    return "".join(
        dot(chance.gauss(0, 62), chance.gauss(0, 30), chance.uniform(1.5, 6), colour)
        for _ in range(70)
    )


def swell(chance, colour):
    peak = chance.uniform(-70, 90)
    return (
        f'<path d="M-150 0Q{peak - 30} -2 {peak} -30Q{peak + 25} -2 150 0'
        f'Q{peak + 25} 2 {peak} 30Q{peak - 30} 2 -150 0Z" fill="{colour}"/>'
    )


def vibrato(chance, colour):
    rate, slope = chance.uniform(0.12, 0.2), chance.uniform(-0.2, 0.2)
    points = [(x, slope * x + math.sin(x * rate) * (x + 150) / 7) for x in range(-150, 151)]
    return stroke(points, colour, 3.5)


def glissandi(chance, colour):
    way = chance.choice((-1, 1))
    return "".join(
        stroke(
            [
                (x, way * (60 - ((x + 150) / 300) ** 2.4 * (40 + 20 * n)))
                for x in range(-150, 151, 5)
            ],
            colour,
            1.5 + n * 0.6,
        )
        for n in range(6)
    )


def bounce(chance, colour):
    marks, x, gap = [], -140.0, chance.uniform(58, 64)
    while gap > 4:
        marks.append(dot(x, 0, gap / 4.2, colour))
        x, gap = x + gap, gap * 0.79
    return "".join(marks)


def bubbles(chance, colour):
    return "".join(
        dot(-135 + n * 24, chance.gauss(50 - n * 9, 14), chance.uniform(5, 20), colour, True)
        for n in range(12)
    )


def scratches(chance, colour):
    return "".join(
        stroke([(x, -length), (x + chance.uniform(8, 24), length)], colour, chance.uniform(1, 4))
        for x in sorted(chance.uniform(-140, 130) for _ in range(30))
        for length in [chance.uniform(10, 65)]
    )


def fragment(chance, colour):
    marks = [stroke([(-150, y), (150, y)], INK, 1.3) for y in range(-28, 29, 14)]
    marks.append(glyph("gClef", -142, 14, 56))
    for n in range(4):
        x, y = -66 + n * 56, 7 * chance.randint(-4, 4)
        marks.append(glyph(chance.choice(("noteheadBlack", "noteheadHalf")), x, y, 56, colour))
        if chance.random() < 0.4:
            marks.append(glyph(chance.choice(("accidentalSharp", "accidentalFlat")), x - 18, y, 56))
    return "".join(marks)


GESTURES = (cloud, swell, vibrato, glissandi, bounce, bubbles, scratches, fragment)
COLOURS = (INK, RUST, TEAL, INK, OCHRE, PLUM)


def collage():
    chance, body = random.Random(3), []
    for row in range(11):
        for column in range(8):
            x = column * 320 + 160 * (row % 2) + chance.gauss(0, 22)
            y = 60 + row * 168 + chance.gauss(0, 14)
            gesture = GESTURES[(3 * row + column + chance.randrange(2)) % len(GESTURES)]
            turn = 0 if gesture is fragment else chance.gauss(0, 16)
            body.append(at(x, y, gesture(chance, chance.choice(COLOURS)), turn, 0.92))
    return svg(2400, 1800, body)


def card(number):
    body = at(512, 285, GESTURES[number](random.Random(number), INK), scale=2.7)
    return svg(1024, 572, [body], "#fff")


def duo_card(number):
    title, gesture = (("Together: one breath", swell), ("Together: slowing down", bounce))[number]
    drawn = at(512, 330, gesture(random.Random(number), RUST), 180 * number, 2.7)
    return svg(1024, 572, [words(512, 130, title, 64), drawn], "#fff")


WEATHERS = (
    ("Mist", "barely there; let each sound hide in the last", bubbles, TEAL),
    ("Drizzle", "short and dry, never with anybody else", cloud, INK),
    ("Gusts", "rise together, and fall away alone", swell, PLUM),
    ("Hail", "hard attacks, as fast as is comfortable", scratches, RUST),
    ("Clearing", "one long line each, upward", glissandi, OCHRE),
)


def slide(number):
    (title, advice, gesture, colour), chance = WEATHERS[number], random.Random(number)
    body = [
        words(110, 170, f"{number + 1}. {title}", 96, "start"),
        words(110, 250, advice, 50, "start", "italic"),
    ]
    for n in range(3):
        body.append(at(300 + n * 420, 560 + chance.gauss(0, 70), gesture(chance, colour), 0, 1.3))
    return svg(1440, 1000, body)


def orrery(only=None):
    """Three orbits, one for each player. Further out within an orbit is higher."""
    chance, body = random.Random(8), [dot(700, 700, 9, INK)]
    for player, (radius, colour) in enumerate(((230, RUST), (410, TEAL), (590, PLUM))):
        marks = [
            f'<circle cx="700" cy="700" r="{radius}" fill="none" stroke="{colour}" '
            'stroke-width="150" opacity=".08"/>'
        ]
        angle = 12.0 + 14 * player
        while angle < 335:
            length, height = chance.uniform(14, 34), chance.uniform(-55, 55)
            glide, kind = chance.uniform(-60, 60) - height, chance.randrange(3)
            count = 40 if kind else chance.randint(3, 7)
            points = []
            for n in range(count):
                share = n / (count - 1)
                reach = radius + height + (glide * share if kind != 1 else 0)
                reach += math.sin(share * 22) * 10 * (kind == 1)
                turn = math.radians(min(angle + length * share, 356))
                points.append((700 + reach * math.sin(turn), 700 - reach * math.cos(turn)))
            if kind:
                marks.append(stroke(points, colour, chance.choice((4, 8, 14))))
            else:
                marks += [dot(x, y, chance.uniform(5, 11), colour) for x, y in points]
            angle += length + chance.uniform(8, 26)
        body.append(f'<g opacity="{1 if only in (None, player) else 0.15}">{"".join(marks)}</g>')
    return svg(1400, 1400, body)
