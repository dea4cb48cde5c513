"""The bars of every part of a piece. Where the parts agree on its length, that checks each."""

from collections import Counter
from collections.abc import Callable, Sequence

from scoresync.bar_finding.numbering import Doubt, Numbered, number_bars
from scoresync.bar_finding.sheet import sheet_of
from scoresync.bar_finding.systems import System, read_systems
from scoresync.formats.score_files import Files
from scoresync.notation.model import Score


def find_bars(
    files: Files,
    parts: Sequence[Sequence[str]],
    notation: Score | None = None,
    page_read: Callable[[], None] = lambda: None,
) -> list[Numbered]:
    """Each part is the names of its pages. `notation` is the same piece, if that is at hand."""
    systems: list[list[System]] = [[] for _ in parts]
    for found, pages in zip(systems, parts, strict=True):
        for number, name in enumerate(pages, 1):
            found += read_systems(sheet_of(files, name), number)
            page_read()
    alone = list(map(number_bars, systems))
    votes = [each.last_numbers for each in alone if each.bars]
    votes += [_last_numbers(notation)] if notation else []
    agreed, numbered = _agreed(votes), []
    for found, own in zip(systems, alone, strict=True):
        if len(agreed) == len(own.last_numbers):
            own = number_bars(found, agreed)
        elif agreed and own.bars:
            count = len(own.last_numbers)
            text = f"the count of movements is {count} here, and {len(agreed)} in other parts"
            own.doubts.append(Doubt(text, own.bars[0].page, own.bars[0].box))
        numbered.append(own)
    return numbered


def _agreed(votes: list[list[int]]) -> list[int]:
    """Each movement's last number, if at least half give it, and two. Otherwise -1."""
    lengths = Counter(map(len, votes)).most_common(1)
    if not lengths or lengths[0][1] < 2:
        return []
    alike = [vote for vote in votes if len(vote) == lengths[0][0]]
    commonest = (Counter(numbers).most_common(1)[0] for numbers in zip(*alike, strict=True))
    return [number if count >= max(2, len(alike) / 2) else -1 for number, count in commonest]


def _last_numbers(notation: Score) -> list[int]:
    lasts: list[int] = []
    for number in (int(bar.label) for bar in notation.bars if bar.label.isdecimal()):
        if lasts and (number > 1 or lasts[-1] < number):
            lasts.pop()
        lasts.append(number)
    return lasts
