"""The cost of a 1080p Canvas frame, in the real player on SDL's dummy screen.

A patch draws 500 objects of sizes 30 to 60: a fifth each of coloured layers, glyphs, texts,
ellipses and images. The baseline fills the screen and blits 500 ready-made sprites of that size.
"""

import json
import os
import random
import sys
import threading
import time
from pathlib import Path

import numpy as np
import pygame

import scoresync
from benchmarks.frames import PERIOD, SCREEN
from scoresync.cli.launch import Launch, running
from scoresync.player.window import Appearance, Window, open_display
from scoresync.protocol.endpoints import parse_endpoint
from tests.support import scores
from tests.support.processes import ROOT, Processes

OBJECTS, SECONDS = 500, 10
STAGES = ("moving", "moving and fading", "still", "one cursor over them", "25 of them turning")


def run(processes: Processes) -> None:
    server, result = processes.serve("--canvas"), processes.folder / "result.json"
    child = processes.start(sys.executable, "-m", __name__, server.address, result, cwd=ROOT)
    assert child.wait(300) == 0, child.output
    figures = json.loads(result.read_text())
    blits = 1000 * figures["blits"]
    print(f"fill and {OBJECTS} bare blits: {blits:.2f} ms")
    for stage in STAGES:
        frames = 1000 * np.array(figures[stage])
        median, high = np.percentile(frames, (50, 99))
        late = (frames > 1000 * PERIOD).sum()
        print(
            f"{stage}: median {median:.2f}  p99 {high:.2f} ms (ratio {median / blits:.2f}); "
            f"{late} of {len(frames)} frames late"
        )


def populate(session: scoresync.Session, chance: random.Random) -> list[str]:
    draw, names = session.draw, [f"o{n}" for n in range(OBJECTS)]
    session.upload("picture", scores.noise(64, 64))
    for n, name in enumerate(names):
        size, place = chance.randint(30, 60), _anywhere(chance)
        if n % 5 == 1:
            draw("canvas", "addGlyph", name, 0, *place, size)
            draw(name, "setGlyph", chance.choice(("gClef", "note8thUp", "accidentalSharp")))
        elif n % 5 == 2:
            draw("canvas", "addText", name, 0, *place, size / 2)
            draw(name, "setText", f"pizz. {n}")
        else:
            draw("canvas", "addEllipse" if n % 5 == 3 else "addLayer", name, 0, *place, size, size)
        if n % 5 == 4:
            draw(name, "loadImage", "picture")
        else:
            draw(name, "setColour", *(chance.randrange(220) for _ in range(3)))
    return names


def _anywhere(chance: random.Random) -> tuple[int, int]:
    return chance.randrange(960), chance.randrange(700)


class TimedWindow(Window):
    times: list[float] | None = None

    def _frame(self) -> None:
        started = time.perf_counter()
        super()._frame()
        if (times := self.times) is not None:
            times.append(time.perf_counter() - started)


def _conduct(address: str, window: TimedWindow, figures: dict[str, object]) -> None:
    chance = random.Random(1)
    try:
        with scoresync.connect(address) as session:
            names = populate(session, chance)
            for stage in STAGES:
                for name in names:
                    if stage.startswith("moving"):
                        session.draw(name, "move", *_anywhere(chance), SECONDS + 2)
                    if stage == "moving and fading":
                        session.draw(name, "fade", 0.2, SECONDS + 2)
                    if stage == "still":
                        session.draw(name, "halt")
                        session.draw(name, "setOpacity", 1)
                    if stage == "25 of them turning" and name in names[:25]:
                        session.draw(name, "spin", 40)
                if stage == "one cursor over them":
                    session.draw("canvas", "addCursor", "cursor", 0, 0, 0, 4, 768)
                    session.draw("cursor", "loop", 1024, 0, 5)
                time.sleep(0.3)
                figures[stage] = window.times = []
                time.sleep(SECONDS)
                window.times = None
    finally:
        pygame.event.post(pygame.Event(pygame.QUIT))


def _bare_blits() -> float:
    screen, chance, times = pygame.Surface(SCREEN, 0, 32), random.Random(1), []
    sides = (round(chance.randint(30, 60) * SCREEN[1] / 768) for _ in range(OBJECTS))
    sprites = [pygame.Surface((side, side), pygame.SRCALPHA, 32) for side in sides]
    for sprite in sprites:
        sprite.fill((10, 20, 30, 200))
    for frame in range(300):
        started = time.perf_counter()
        screen.fill("white")
        for n, sprite in enumerate(sprites):
            screen.blit(sprite, ((n * 37 + frame) % 1800, n * 53 % 1000))
        times.append(time.perf_counter() - started)
        time.sleep(PERIOD - min(times[-1], PERIOD))
    return float(np.median(times))


def _play(address: str, result: Path) -> None:
    open_display()
    data, figures = Path(os.environ["SCORESYNC_DATA"]), {}
    launch = Launch(data=data, host="127.0.0.1", port=0, connect=parse_endpoint(address))
    with running(launch) as node:
        window = TimedWindow(node, Appearance(SCREEN), None)
        threading.Thread(target=_conduct, args=(address, window, figures), daemon=True).start()
        window.run()
    result.write_text(json.dumps({**figures, "blits": _bare_blits()}))


if __name__ == "__main__":
    _play(sys.argv[1], Path(sys.argv[2]))
