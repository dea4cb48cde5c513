"""`backup` and `restore`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scoresync.cli import options
from scoresync.errors import ScoresyncError


def backup(
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")],
    data: options.Data = None,
) -> None:
    """Write the library, with all its ink and edits, to one file. Safe while serving."""
    from scoresync.cli.launch import data_folder
    from scoresync.cli.whole_files import write_whole
    from scoresync.stores.backup_file import Backup, is_backup, is_kept_name

    folder = data_folder(data)
    made = Backup(folder)
    if not (folder.is_dir() and made.names()):
        raise ScoresyncError(f"nothing is stored in {folder}: name the data folder with --data")
    place, inside = output.resolve(), folder.resolve()
    if inside in place.parents and is_kept_name(place.relative_to(inside).parts[0]):
        raise ScoresyncError(f"{output}: that is part of the data folder; give another name")
    if output.is_file() and output.stat().st_size and not is_backup(output):
        raise ScoresyncError(f"{output}: that file exists and is not a backup; give another name")
    write_whole(output, made.chunks(output.parent))
    for name in made.damaged:
        print(f"scoresync: warning: {folder / name} is damaged; kept as it is", file=sys.stderr)
    if foreign := [name for name in made.foreign if inside / name != place]:
        more = f" and {len(foreign) - 5} more" if foreign[5:] else ""
        print(f"Left out, as scoresync did not put it there: {', '.join(foreign[:5])}{more}.")
    print(f"Wrote {output}: {output.stat().st_size / 1e6:.1f} MB from {folder}.")


def restore(
    path: Annotated[Path, Argument(metavar="FILE", help="What `backup` or the console wrote.")],
    data: options.Data = None,
) -> None:
    """Merge a backup into the library. Nothing that is there is lost."""
    from scoresync.cli.launch import data_folder
    from scoresync.stores import restoring

    if not path.is_file():
        raise ScoresyncError(f"{path}: there is no such file")
    try:
        words = restoring.restore(path, data_folder(data))
    except ScoresyncError as error:
        raise ScoresyncError(f"{path}: {error}") from None
    print(words)
    if words.startswith("Restored"):
        print("A server that is running on this data folder shows it all once it is restarted.")
