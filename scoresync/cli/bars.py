"""`bars`: where each bar lies on the pages of each part."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, progressbar

from scoresync.cli import options
from scoresync.errors import ScoresyncError

if TYPE_CHECKING:
    from scoresync.bar_finding.numbering import Numbered
    from scoresync.notation.model import Score

FORMAT = 1


def bars(
    path: Annotated[
        Path, Argument(metavar="SCORE", help="A PDF, a picture, or a folder or package of them.")
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .json file.")],
    score: options.ScoreName = None,
) -> None:
    """Find and number the bars of PDFs or scans."""
    import msgspec

    from scoresync.bar_finding.pieces import find_bars
    from scoresync.cli.loading import load_one, naming
    from scoresync.cli.outputs import refuse_overwriting
    from scoresync.cli.whole_files import write_whole
    from scoresync.formats.descriptions import Description
    from scoresync.formats.sources import is_image
    from scoresync.renderer.abilities.pages import pages_of_parts

    if output.suffix.lower() != ".json":
        raise ScoresyncError(f"{output}: the name must end in .json")
    refuse_overwriting(output, path)
    renderer = load_one(path, Description(pages=is_image(path)), score).renderers[0]
    if (books := pages_of_parts(renderer)) is None:
        raise ScoresyncError(f"{path}: bars are found only in pages, from PDFs or pictures")
    files, pages = renderer.score.files, [[page.file for page in book] for book in books]
    with (
        naming(path),
        progressbar(length=sum(map(len, pages)), label="Reading", file=sys.stderr) as bar,
    ):
        found = find_bars(files, pages, _notation_in(path), lambda: bar.update(1))
    parts = [
        {"name": name, "file": files.own_name(first), "bars": own.bars, "doubts": own.doubts}
        for name, first, own in zip(renderer.parts, renderer.score.images, found, strict=True)
    ]
    write_whole(output, [msgspec.json.encode({"version": FORMAT, "parts": parts}), b"\n"])
    for name, own in zip(renderer.parts, found, strict=True):
        _report(name, own)
    print(f"Wrote {output}.")


def _notation_in(path: Path) -> "Score | None":
    from scoresync.cli.opening import warn
    from scoresync.engraving import score_at
    from scoresync.formats.folder_tree import disk_tree

    files = disk_tree(path).of_kind("notation") if path.is_dir() else []
    try:
        return score_at(path / files[0].name) if len(files) == 1 else None
    except ScoresyncError as error:
        warn(f"the count is not checked against {error}")
        return None


def _report(name: str, found: "Numbered") -> None:
    lengths = " + ".join(map(str, found.last_numbers))
    print(f"{name}: {lengths} bars" if lengths else f"{name}: no staves were found")
    for doubt in found.doubts:
        print(f"  in doubt, on page {doubt.page}: {doubt.text}")
