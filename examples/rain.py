"""A generative piece. Start `scoresync play --canvas`, then run `python rain.py [ADDRESS]`."""

import random
import sys
import time

import scoresync

with scoresync.connect(*sys.argv[1:]) as session:
    session.draw("canvas", "clear")
    for drop in range(60):
        name, x = f"drop{drop}", random.uniform(50, 970)
        with session.bundle():
            session.draw("canvas", "addGlyph", name, 0, x, 0, random.uniform(60, 180))
            session.draw(name, "setGlyph", random.choice(["noteheadBlack", "noteheadXBlack"]))
            session.draw(name, "move", x, 900, random.uniform(4, 12))
        time.sleep(random.expovariate(2))
