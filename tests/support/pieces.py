"""Pieces of our own making, and a library to put them in."""

import random

from PIL import Image, ImageDraw

from scoresync.cli.launch import opened_library
from scoresync.formats.sources import Description, open_files
from scoresync.ink.marks import Mark, new_id
from scoresync.library.librarian import Librarian
from scoresync.renderer.loading import open_opus
from scoresync.stores.ink_store import InkStore
from scoresync.stores.open_packages import OpenPackages
from scoresync.stores.package_store import PackageStore
from tests.support import scores

QUARTET = ("Score", "Violin 1", "Violin 2", "Viola", "Cello")


def page(seed, changed=()):
    """Eight staves of notes. Those `changed` have other notes."""
    image = Image.new("L", (600, 840), 255)
    draw = ImageDraw.Draw(image)
    for staff in range(8):
        chance, top = random.Random(f"{seed} {staff} {staff in changed}"), 60 + 95 * staff
        for line in range(5):
            draw.line((30, top + 8 * line, 570, top + 8 * line), fill=0)
        x = 40
        while (x := x + chance.randrange(14, 34)) < 560:
            y = top + 4 * chance.randrange(-2, 10)
            draw.ellipse((x, y - 4, x + 10, y + 4), fill=0)
            draw.line((x + 10, y, x + 10, y - 26), fill=0)
    return image


def part_pdf(path, *pages):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(scores.pdf(*pages))
    return path


def folder_of_parts(folder, music="quartet", parts=QUARTET):
    for name in parts:
        part_pdf(folder / f"{name}.pdf", *(page(f"{music} {name} {n}") for n in (1, 2)))
    return folder


def guido(path, *voices, title="Air"):
    """Each voice is an instrument and its notes."""
    heading = f'\\title<"{title}"> '
    staves = (f'[{heading}\\instr<"{name}"> \\meter<"4/4"> {notes}]' for name, notes in voices)
    path.write_text("{" + ",\n".join(staves) + "}")
    return path


def tune(seed, bars=16):
    chance = random.Random(seed)
    return [" ".join(f"{chance.choice('cdefgab')}1/4" for _ in range(4)) for _ in range(bars)]


def stroke(paper, part, layer="part", at=(0.5, 0.1), **fields):
    steps = (round(at[0] * 1_000_000), round(at[1] * 10_000), 20_000, 40)
    return Mark(new_id(), 1, "pen", layer, part=part, paper=paper, size=4000, steps=steps, **fields)


class DataFolder:
    """As one run of `serve` uses it."""

    def __init__(self, folder):
        self.folder, store = folder, PackageStore(folder)
        self.library, self.packages = opened_library(store), OpenPackages(store)
        self.librarian, self.ink = Librarian(self.library), InkStore(folder)
        self.news = ""

    def add(self, path, **described):
        opus = open_opus(open_files(path, Description(**described)))
        (listing,) = self.packages.add(path, opus)
        edition, self.news = self.library.take(
            listing, opus.renderers[0], path.name, is_listed=True
        )
        return edition

    def write(self, edition, *marks):
        self.ink.save(edition.key, marks)
        return marks

    def marks(self, edition):
        return {mark.id: mark for mark in self.ink.load(edition.key) if mark.tool != "erased"}

    def unplaced(self, edition):
        return [each for found in self.library.unplaced(edition).values() for each in found]

    @property
    def titles(self):
        return [piece["title"] for piece in self.librarian.listing()["pieces"]]
