"""The engraver, for Python programs. `engrave` is public."""

import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from scoresync.engrave.fitting import Fit
from scoresync.engrave.layout import Layout
from scoresync.engrave.listing import to_json
from scoresync.engrave.measures import Setter
from scoresync.engrave.pages import Page, pages_of
from scoresync.engrave.sprites import to_sprites
from scoresync.engrave.style import Parameters, Weight, parameters_of, style_of
from scoresync.errors import ScoresyncError
from scoresync.formats.findings import Findings, ScoreError
from scoresync.formats.notation_files import read_notation
from scoresync.formats.rule_files import read_rules
from scoresync.formats.sources import notation_bytes, notation_path
from scoresync.formats.xml_reader import decoded
from scoresync.milla.rules import rules_of
from scoresync.notation.finding import number_of_part, part_names, with_part_alone
from scoresync.notation.model import Score
from scoresync.notation.musicxml.writer import write_musicxml
from scoresync.notation.transposing import at_concert_pitch
from scoresync.paint.engraved_svg import page_svg

__all__ = ["Engraved", "engrave"]

SUFFIXES = (".pdf", ".svg", ".png", ".musicxml", ".xml", ".json", ".dsz", ".sprites")
_PNG_DOTS_PER_MILLIMETRE = 200 / 25.4
_NOTICEABLE_LAG = 0.1
_Path = str | os.PathLike[str]


class Engraved(NamedTuple):
    files: list[Path]
    warnings: list[str]
    """What the score or the rules ask for, and the output does not have."""
    unused: list[str]
    """What the engraver does without, such as the file's own page layout."""


def engrave(
    source: _Path,
    output: _Path,
    *,
    part: int | str = 0,
    rules: Iterable[_Path] = (),
    parameters: _Path | None = None,
    concert_pitch: bool = False,
    weight: Weight | None = None,
    fit: Fit | None = None,
) -> Engraved:
    """`output`'s ending says what to write. A ScoresyncError leaves older files as they were."""
    source, output = Path(source), Path(output)
    source = _notation_file(source)
    if output.exists() and source.exists() and output.samefile(source):
        raise ScoresyncError(f"{output}: that is the score itself; give another name")
    return engrave_score(
        score_at(source),
        source,
        output,
        part=part,
        rules=rules,
        parameters=parameters,
        concert_pitch=concert_pitch,
        weight=weight,
        fit=fit,
    )


def engrave_score(
    score: Score,
    source: _Path,
    output: Path,
    *,
    part: int | str = 0,
    rules: Iterable[_Path] = (),
    parameters: _Path | None = None,
    concert_pitch: bool = False,
    weight: Weight | None = None,
    fit: Fit | None = None,
) -> Engraved:
    """`source` only names it."""
    source, warnings = Path(source), list[str]()
    if output.suffix.lower() not in SUFFIXES:
        raise ScoresyncError(f"{output}: the name must end in one of {', '.join(SUFFIXES)}")
    if not output.parent.is_dir():
        raise ScoresyncError(f"{output}: there is no folder {output.parent}")
    sources = read_rules(tuple(map(Path, rules)), warnings)
    style = style_of(rules_of(sources), _parameters(parameters), weight, fit)
    warnings += (f"{source}: left out: {loss}" for loss in score.losses)
    number = number_of_part(
        ("Full score", *part_names(score)), str(part), score.title or source.name
    )
    setter = Setter(at_concert_pitch(score) if concert_pitch else score, style)
    layout = Layout(setter, (number - 1,) if number else tuple(range(len(score.parts))))
    contents = _contents(layout, output.suffix.lower(), score.title or source.stem, warnings)
    return Engraved(_write(output, contents), warnings, list(score.unused))


def _notation_file(path: Path) -> Path:
    try:
        return notation_path(path)
    except ScoreError as error:
        raise ScoreError(f"{path}: {error}") from None
    except OSError:  # reading it says why
        return path


def score_at(path: Path) -> Score:
    path = _notation_file(path)
    try:
        return read_notation(notation_bytes(path))
    except ScoreError as error:
        raise ScoreError(f"{path}: {error}") from None


def _parameters(path: _Path | None) -> Parameters:
    try:
        text = decoded(notation_bytes(Path(path)), "it", Findings()) if path else ""
        return parameters_of(text.replace("\r\n", "\n").replace("\r", "\n"))
    except ScoresyncError as error:
        raise ScoresyncError(f"{path}: {error}") from None


def _contents(layout: Layout, suffix: str, title: str, warnings: list[str]) -> Iterator[bytes]:
    score, parts = layout.setter.score, layout.parts
    if suffix in (".musicxml", ".xml"):
        yield write_musicxml(
            score if len(parts) == len(score.parts) else with_part_alone(score, parts[0])
        )
    elif suffix == ".json":
        yield to_json(pages_of(layout))
    elif suffix == ".sprites":
        yield to_sprites(Layout(layout.setter, parts, gathers=False))
    elif suffix == ".pdf":
        from scoresync.paint.engraved_pdf import to_pdf

        yield to_pdf(pages_of(layout), title, score.composer)
    elif suffix == ".dsz":
        yield _package(layout, title, warnings)
    else:
        yield from map(page_svg if suffix == ".svg" else _page_png, pages_of(layout))


def _package(layout: Layout, title: str, warnings: list[str]) -> bytes:
    from io import BytesIO

    from scoresync.formats.packing import write_zip
    from scoresync.paint.engraved_package import ScrollingPackage

    package, stream = ScrollingPackage(layout.setter, layout.parts, title), BytesIO()
    write_zip(stream, package.content())
    if package.lag > _NOTICEABLE_LAG:
        warnings.append(
            f"where the music is crowded, a note is up to {package.lag:.1f} s off its time"
        )
    return stream.getvalue()


def _page_png(page: Page) -> bytes:
    from scoresync.engrave.scenes import page_scene
    from scoresync.paint.still import to_png
    from scoresync.scene.track import Instant

    return to_png(
        page_scene(page, max(round(page.millimetres * _PNG_DOTS_PER_MILLIMETRE), 6)), Instant(0)
    )


def _write(output: Path, contents: Iterator[bytes]) -> list[Path]:
    """The first has the name that was given, and the others are numbered from 2."""
    try:
        with tempfile.TemporaryDirectory(dir=output.parent) as folder:
            paths = []
            for number, data in enumerate(contents, 1):
                paths.append(output.with_stem(f"{output.stem}-{number}") if number > 1 else output)
                Path(folder, paths[-1].name).write_bytes(data)
            for path in paths:
                Path(folder, path.name).replace(path)
    except OSError as error:
        raise ScoresyncError(f"{output}: cannot be written: {error.strerror}") from None
    return paths
