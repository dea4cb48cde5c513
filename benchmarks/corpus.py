"""Every MusicXML file that comes with music21: engraved, and written out again."""

import multiprocessing
import tempfile
import warnings
from pathlib import Path

from scoresync.notation.musicxml.writer import write_musicxml
from tests.support import music
from tests.support.processes import Processes

SETS = {"corpus": music.CORPUS, "test suite": music.SUITE}


def engraved(processes: Processes) -> None:
    for name, paths in SETS.items():
        with multiprocessing.Pool() as pool:
            results = pool.map(_engrave, paths, chunksize=4)
        heads, overlaps, unisons = (sum(result[n] for result in results) for n in range(3))
        wrong = [path.name for path, result in zip(paths, results, strict=True) if not result[3]]
        print(f"{name}: {len(paths)} files, {heads:,} heads; with too many or few: {wrong}")
        share = 1000 * overlaps / heads
        print(f"  {overlaps} overlaps ({share:.3f} in 1,000), {unisons} shared unisons")


def round_trip(processes: Processes) -> None:
    for name, paths in SETS.items():
        with multiprocessing.Pool() as pool:
            results = pool.map(_round_trip, paths, chunksize=2)
        print(f"{name}: {results.count('same')} of {len(paths)} the same")
        for path, result in zip(paths, results, strict=True):
            if result != "same":
                print(f"  {path.parent.name}/{path.name}: {result}")


def _engrave(path: Path) -> tuple[int, int, int, bool]:
    heads, overlaps, unisons = music.survey(music.layout_of(path))
    return heads, len(overlaps), unisons, heads == music.heads_in_file(path)


def _round_trip(path: Path) -> str:
    warnings.simplefilter("ignore")
    try:
        before = music.as_music21_reads(path)
    except Exception as error:
        return f"music21 cannot read the original ({type(error).__name__})"
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "copy.musicxml")
        copy.write_bytes(write_musicxml(music.read(path)))
        try:
            after = music.as_music21_reads(copy)
        except Exception as error:
            return f"music21 cannot read the copy ({error!r})"
    if len(before) != len(after):
        return f"{len(before)} parts became {len(after)}"
    pairs = (
        pair for parts in zip(before, after, strict=True) for pair in zip(*parts, strict=False)
    )
    difference = next(
        (f"{one} became {other}" for one, other in pairs if one != other), "a part's length differs"
    )
    return "same" if before == after else difference
