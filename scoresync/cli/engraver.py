"""`engrave` and `milla`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scoresync.cli import options
from scoresync.errors import ScoresyncError

Music = Annotated[Path, Argument(metavar="FILE", help="MusicXML, JMSL or Guido.")]


def engrave(
    path: Music,
    output: Annotated[
        Path,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help=".pdf, .svg, .png, .musicxml, .json, .dsz or .sprites",
        ),
    ],
    part: options.Part = "",
    rules: options.Rules = None,
    parameters: Annotated[
        Path | None, Option(metavar="F.toml", help="Sizes, spacing and paper.")
    ] = None,
    concert_pitch: Annotated[bool, Option("--concert-pitch", help="As it sounds.")] = False,
) -> None:
    """Engrave staff notation, or convert it."""
    from scoresync import engraving
    from scoresync.cli.outputs import refuse_overwriting

    refuse_overwriting(output, *(rules or ()), *filter(None, [parameters]))
    files, warnings, unused = engraving.engrave(
        path,
        output,
        part=part,
        rules=rules or (),
        parameters=parameters,
        concert_pitch=concert_pitch,
    )
    _warn(warnings)
    if unused:
        print(f"Not used: {'; '.join(unused)}.")
    print(
        f"Wrote {files[0]}"
        + (f", and its further pages up to {files[-1].name}." if files[1:] else ".")
    )


def check(paths: Annotated[list[Path], Argument(metavar="F.milla...")]) -> None:
    """Report each fault in rule files, by line and column."""
    from scoresync.formats.rule_files import read_rules
    from scoresync.milla.rules import sheets_of

    warnings: list[str] = []
    sheets = sheets_of(read_rules(tuple(paths), warnings))[1:]
    _warn(warnings)
    for path, sheet in zip(paths, sheets, strict=True):
        print(f"{path}: no faults. Rules: {len(sheet.rules)}; conditions: {len(sheet.conditions)}.")


def explain(
    path: Music,
    name: Annotated[
        str, Argument(metavar="ID", help="Of a note, as `engrave -o F.json` gives it.")
    ],
    rules: options.Rules = None,
) -> None:
    """Say why a note looks as it does."""
    from scoresync.engrave.bar.cell import set_cell
    from scoresync.engrave.measures import Setter
    from scoresync.engrave.style import style_of
    from scoresync.engraving import score_at
    from scoresync.formats.rule_files import read_rules
    from scoresync.milla.explaining import explained
    from scoresync.milla.facts import Facts
    from scoresync.milla.rules import rules_of
    from scoresync.notation.finding import find_figure, part_names

    score, style = score_at(path), style_of(rules_of(read_rules(tuple(rules or ()))))
    if (found := find_figure(score, name)) is None:
        raise ScoresyncError(f"{path} has no note {name!r}; p2m14n3 is part 2, bar 14, note 3")
    asked: dict[tuple[str, str, Facts], None] = {}

    def witness(figure: str, symbol: str, decision: str, facts: Facts) -> None:
        if figure == found.figure.id:
            asked[symbol, decision, facts] = None

    bar = score.bars[found.bar]
    set_cell(
        bar.cells[found.part], Setter(score, style).context(found.bar, found.part), style, witness
    )
    pitches = " ".join(f"{head.pitch.letter}{head.pitch.octave}" for head in found.figure.heads)
    place = f"{part_names(score)[found.part]}, bar {bar.label}, voice {found.figure.voice}"
    print(f"{found.figure.id}: {pitches or 'a rest'} of {found.figure.duration}, in {place}")
    for question in asked:
        print("", *explained(style.rules, *question), sep="\n")
    if not asked:
        print("No rule concerns it.")


def style(
    name: Annotated[str, Argument(help="house, modern, or parameters")] = "house",
) -> None:
    """Print a style that ships with scoresync, or the parameter file, to start from."""
    from importlib.resources import files

    from scoresync.milla.rules import STYLES, style_text

    if name == "parameters":
        print((files("scoresync.engrave") / "parameters.toml").read_text("utf-8"), end="")
    elif name in STYLES:
        print(style_text(name), end="")
    else:
        raise ScoresyncError(f"there is no style {name!r}, only {' and '.join(STYLES)}")


def _warn(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"scoresync: warning: {warning}", file=sys.stderr)
