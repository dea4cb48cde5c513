"""`render`: what a screen shows, as a picture or a video."""

import math
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, progressbar

from scoresync.cli import options
from scoresync.errors import ScoresyncError

if TYPE_CHECKING:
    from scoresync.renderer.conditions import View
    from scoresync.rig.playback import Playback, Shot

MAX_SECONDS = 24 * 3600


def render(
    path: Annotated[Path, Argument(metavar="SCORE", help="Any score, or a recording.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="A .png, .svg or .mp4 file.")
    ],
    at: Annotated[str, Option(metavar="TIME", help="Seconds into the score, or 3:20.")] = "0",
    until: Annotated[str | None, Option(metavar="TIME", help="Where a video ends.")] = None,
    fps: Annotated[int, Option(min=1, max=120, help="A video's frames a second.")] = 30,
    part: options.Part = "",
    size: options.Size = "1024x768",
    score: options.ScoreName = None,
    duration: options.Duration = None,
    times: options.Times = None,
    seed: Annotated[int, Option(help="Decides the score's random choices.")] = 0,
    rules: options.Rules = None,
) -> None:
    """Write what a screen shows, without controls: at one moment, or as a video from there."""
    from scoresync.cli.loading import load, naming
    from scoresync.cli.outputs import refuse_overwriting
    from scoresync.cli.pictures import write_picture
    from scoresync.cli.recordings import rerun_of
    from scoresync.formats.rule_files import read_rules
    from scoresync.formats.sources import is_bare
    from scoresync.renderer.abilities.duration import fit_duration
    from scoresync.renderer.abilities.parts import part_in
    from scoresync.renderer.conditions import Conditions, View
    from scoresync.rig.playback import Playthrough
    from scoresync.rig.recording import SUFFIX
    from scoresync.rig.video import write_video

    if output.suffix.lower() not in (".png", ".svg", ".mp4"):
        raise ScoresyncError(f"{output}: the name must end in .png or .svg, or for a video in .mp4")
    refuse_overwriting(output, path, *(rules or ()))
    description, start = options.description_of(duration, times), options.seconds_of("--at", at)
    screen, own_rules = options.screen_size(size), read_rules(tuple(rules or ()))

    def view_of(shot: "Shot") -> "View":
        number = part_in(shot.renderer, part, shot.conditions)
        return View(*screen, number, rules=own_rules, is_picture=True)

    with ExitStack() as cleanup:
        playback: Playback
        if is_recording := path.suffix.lower() == SUFFIX:
            playback = cleanup.enter_context(rerun_of(path))
        else:
            (renderer, *others), seconds = (
                load(path, description, score).renderers,
                description.duration,
            )
            if others:
                first_name = renderer.score.identity.name
                print(
                    f"scoresync: this is {first_name!r}; --score chooses another", file=sys.stderr
                )
            edited = seconds and not is_bare(path) and fit_duration(renderer, seconds)
            playback = Playthrough(renderer, Conditions(edited or renderer.duration, seed))
        cleanup.enter_context(naming(path))
        first = playback.at(start)
        if output.suffix.lower() != ".mp4":
            if first is None:
                raise ScoresyncError(f"{path}: no score was open at {at}")
            write_picture(output, first.renderer, first.conditions, view_of(first), *first[2:])
            return
        sound = None
        if (
            first
            and not is_recording
            and (track := first.renderer.score.audio_for(view_of(first).part))
        ):
            sound = first.renderer.score.files.read(track), max(start, 0)
        frames = range(_frame_count(playback, start, until, fps))
        with progressbar(
            frames, label=f"Rendering {output}", show_pos=True, file=sys.stderr
        ) as numbers:
            shots = (
                playback.at(start + number / fps) for number in _reported(numbers, len(frames))
            )
            write_video(output, shots, view_of, screen, fps, sound)
    print(f"Wrote {output}.")


def _frame_count(playback: "Playback", start: float, until: str | None, fps: int) -> int:
    end = playback.seconds if until is None else options.seconds_of("--until", until)
    if until is None and not end:
        raise ScoresyncError("this score has no length: say where the video ends with --until")
    if not 0 < end - start <= MAX_SECONDS:
        raise ScoresyncError(
            f"a video must end after it starts, and within {MAX_SECONDS // 3600} hours"
        )
    return math.ceil((end - start) * fps - 1e-6)


def _reported(numbers: Iterable[int], count: int) -> Iterator[int]:
    """A bar shows only on a terminal, so a log gets a line for each tenth."""
    for number in numbers:
        yield number
        if not sys.stderr.isatty() and 10 * (number + 1) // count > 10 * number // count:
            print(f"{100 * (number + 1) // count}%", file=sys.stderr)
