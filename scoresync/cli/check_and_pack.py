"""`check` and `pack`."""

import os
import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from scoresync.cli import options
from scoresync.errors import ScoresyncError

if TYPE_CHECKING:
    from scoresync.formats.descriptions import Description
    from scoresync.renderer.hosted import HostedRenderer

ScorePath = Annotated[
    Path, Argument(metavar="SCORE", help="A .dsz package, a folder, notation, a PDF or an image.")
]


def check(
    path: ScorePath,
    score: options.ScoreName = None,
    duration: options.Duration = None,
    times: options.Times = None,
) -> None:
    """Open everything in a score. Exits with 0 if it will play as written."""
    from scoresync.cli.loading import naming
    from scoresync.formats.folders import pieces_in

    description, is_sound = options.description_of(duration, times), True
    with naming(path):
        pieces, left_out = ([path], []) if score else pieces_in(path)
    for piece in pieces:
        try:
            is_sound &= _check_piece(piece, description, score)
        except ScoresyncError as error:
            if pieces == [path]:
                raise
            print(f"scoresync: {error}", file=sys.stderr)
            is_sound = False
    for sentence in left_out:
        print(f"{path}: {sentence}")
    if not is_sound:
        raise Exit(1)
    print("It will play as written.")


def _check_piece(path: Path, description: "Description", score: str | None) -> bool:
    from scoresync.cli.loading import files_of, naming
    from scoresync.formats.numbers import length_text
    from scoresync.renderer.loading import open_opus

    with naming(path):
        opus = open_opus(files_of(path, description), score)
    for renderer in opus.renderers:
        identity = renderer.score.identity
        print(f"{identity}: {identity.type}, {length_text(renderer.duration)}")
        print("  parts:", ", ".join(f"{n} {name}" for n, name in enumerate(renderer.parts)))
        _decode_everything(renderer)
        _draw_every_part(renderer)
    for remark in opus.findings.remarks:
        print(f"  {remark}")
    for note in opus.findings.notes:
        print(f"  note: {note}")
    if opus.findings.notes:
        print("  `scoresync pack` writes a copy with names and numbers as an iPad wants them.")
    for problem in opus.findings.problems:
        print(f"scoresync: {path}: {problem}", file=sys.stderr)
    return not opus.findings.problems


def pack(
    paths: Annotated[
        list[Path],
        Argument(
            metavar="FILE...",
            help="The full score and then each part; or one folder or package to tidy.",
        ),
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The .dsz to write.")],
    duration: options.Duration = None,
    name: Annotated[str | None, Option(help="The title. Default: the first file's name.")] = None,
    composer: Annotated[str | None, Option(help="Several are separated by ';'.")] = None,
    start_offset: Annotated[
        int | None, Option(metavar="PIXELS", help="The column at which the music starts.")
    ] = None,
    read_offset: Annotated[
        int | None, Option(metavar="POINTS", help="The playhead from the left; -50 is the centre.")
    ] = None,
    instructions: Annotated[Path | None, Option(metavar="IMAGE", help="Shown on request.")] = None,
    audio: Annotated[Path | None, Option(metavar="FILE", help="A backing track.")] = None,
    pages: Annotated[bool, Option("--pages", help="The images are the pages of one part.")] = False,
    times: options.Times = None,
    whole_turns: options.WholeTurns = False,
) -> None:
    """Make a package that an iPad opens too."""
    from scoresync.cli.loading import naming
    from scoresync.cli.outputs import refuse_overwriting
    from scoresync.formats import packing
    from scoresync.formats.sources import Description, image_files, is_bare, is_notation, open_files
    from scoresync.renderer.loading import open_opus

    if output.suffix != ".dsz":
        raise ScoresyncError(f"{output}: the package's name must end in .dsz, in lower case")
    refuse_overwriting(output, *paths)
    description = replace(
        options.description_of(duration, times, whole_turns),
        name=name,
        composer=composer,
        start_offset=start_offset,
        read_offset=read_offset,
        instructions=instructions,
        audio=audio,
        pages=pages,
    )
    if is_notation(paths[0]):
        raise ScoresyncError(f"for staff notation: scoresync engrave {paths[0]} -o {output}")
    of_images = len(paths) > 1 or is_bare(paths[0])
    if not of_images and description != Description():
        raise ScoresyncError(f"{paths[0]} describes itself: change its opus.xml instead of options")
    with naming(paths[0]):
        files = image_files(paths, description) if paths[1:] else open_files(paths[0], description)
        opus = open_opus(files)
        for remark in files.findings.remarks:
            print(f"scoresync: {remark}", file=sys.stderr)
        opus.verify_images()
        if opus.findings.problems:
            raise ScoresyncError(f"{paths[0]}: " + "; ".join(opus.findings.problems))
        scores = [renderer.score for renderer in opus.renderers]
        tiled = (
            of_images
            and scores[0].identity.type == "ScrollScore"
            and packing.needs_tiles(scores[0])
        )
        if not output.parent.is_dir():
            raise ScoresyncError(f"{output}: there is no folder {output.parent}")
        # Written aside first, so that a failure leaves an older package as it was.
        with tempfile.TemporaryDirectory(dir=output.parent) as folder:
            draft = Path(folder, output.name)
            with draft.open("wb") as stream:
                content = packing.as_tiles(scores[0]) if tiled else packing.for_ipad(scores)
                packing.write_zip(stream, content)
            draft.replace(output)
    print(f"Wrote {output}: {', '.join(str(score.identity) for score in scores)}.")


def _decode_everything(renderer: "HostedRenderer") -> None:
    from scoresync.formats.images import decode_bands

    score = renderer.score
    os.environ["SDL_AUDIODRIVER"] = "dummy"  # decoding is the question here, not the sound card
    for name in dict.fromkeys((*renderer.images, *score.audio)):
        try:
            if name in score.audio:
                from scoresync.player.audio import load_track

                load_track(score, name)
            else:
                for _ in decode_bands(score.files, name):
                    pass
        except ScoresyncError as error:
            score.findings.problem(str(error))


def _draw_every_part(renderer: "HostedRenderer") -> None:
    from scoresync.renderer.conditions import Conditions, View

    try:
        for part in range(len(renderer.parts)):
            renderer.scene(Conditions(renderer.duration), View(1024, 768, part))
    except ScoresyncError as error:
        renderer.score.findings.problem(str(error))
