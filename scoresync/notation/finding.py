"""From an id, or a part's name, to its place in a score."""

from collections import Counter
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from msgspec.structs import replace

from scoresync.errors import ScoresyncError
from scoresync.notation.instruments import part_key, parts_for_player, read_part_name
from scoresync.notation.model import Figure, Score


class Found(NamedTuple):
    bar: int
    part: int
    figure: Figure


def find_figure(score: Score, name: str) -> Found | None:
    """By its own id, or by that of one of its heads, markers or syllables."""
    for index, bar in enumerate(score.bars):
        for part, cell in enumerate(bar.cells):
            for figure in cell.figures:
                nodes = (figure, *figure.heads, *figure.markers, *figure.lyrics)
                if any(node.id == name for node in nodes):
                    return Found(index, part, figure)
    return None


def part_names(score: Score) -> tuple[str, ...]:
    """No two alike."""
    names = [part.name[:60] or f"Part {number}" for number, part in enumerate(score.parts, 1)]
    counts, seen = Counter(names), Counter[str]()
    for index, name in enumerate(names):
        seen[name] += 1
        names[index] = f"{name} {seen[name]}" if counts[name] > 1 else name
    return tuple(names)


def with_part_alone(score: Score, part: int) -> Score:
    bars = tuple(replace(bar, cells=(bar.cells[part],)) for bar in score.bars)
    return replace(score, parts=(score.parts[part],), bars=bars, brackets=())


def number_of_part(parts: Sequence[str], choice: str, title: str, files: Sequence[str] = ()) -> int:
    """By its number, its name in any spelling, its file, or the start of its name."""
    if not choice or (choice.isdecimal() and len(choice) < 9 and int(choice) < len(parts)):
        return int(choice or 0)
    wanted, names = _letters(choice), [_letters(name) for name in parts]
    paths = [PurePosixPath(file) for file in files]
    key = part_key(choice)
    for matches in (
        [n for n, name in enumerate(parts) if name == choice],
        [n for n, name in enumerate(names) if name == wanted],
        [n for n, p in enumerate(paths) if wanted in (_letters(p.stem), _letters(p.name))],
        [n for n, name in enumerate(parts) if part_key(name) == key],
        parts_for_player(parts, choice),
        [n for n, name in enumerate(parts) if _is_start(choice, name)],
    ):
        if len(matches) == 1:
            return matches[0]
    listing = ", ".join(f"{n} {name}" for n, name in enumerate(parts))
    raise ScoresyncError(f"{title} has no part {choice!r}; it has {listing}")


def _is_start(choice: str, name: str) -> bool:
    """Not if that would make it another part: `Violin 1` of `Violin 10`, `Bass` of `Bassoon`."""
    start = _letters(choice)
    if not start or not _letters(name).startswith(start):
        return False
    if len(start) == 1 and start.isalpha():
        return True
    wanted, part = read_part_name(choice), read_part_name(name)
    is_other_instrument = wanted.instrument not in ("", part.instrument)
    return not is_other_instrument and set(wanted.numbers) <= set(part.numbers)


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))
