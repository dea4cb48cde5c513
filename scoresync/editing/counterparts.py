"""What a command names in one edition, as it is in another: ids, bars, parts and pitches."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from scoresync.editing import operations as op
from scoresync.editing.archive import UNEDITED, Version
from scoresync.editing.matching import ScoreMatch
from scoresync.editing.replay import Replay, inverse, total
from scoresync.editing.sounding import transpositions_of
from scoresync.notation.settings import Transposition


class UnplacedError(Exception):
    """Says why a command has no place in the new edition."""


class Versions(NamedTuple):
    """The old version before the command and at its last, and the new one that it is to join."""

    old: Version
    final: Version
    new: Version


class Counterparts:
    def __init__(self, final: Replay, new: Replay, match: ScoreMatch) -> None:
        """`final` is the old edition with all its records. `old` is given them one by one."""
        old = Replay(final.neutral, UNEDITED)
        self.old, self.final, self.new, self.match = old, final, new, match
        self.made: dict[str, str] = {}
        """For what an old command made, where the new edition has it under another id."""
        self._tokens: dict[str, str] = {}
        self._copies: set[str] = set()
        self._images = set(match.ids.values())
        self._old_places = {name: index for index, name in enumerate(old.printed)}
        self._new_places = {name: index for index, name in enumerate(new.printed)}
        self._intervals: dict[int, dict[str, Transposition]] = {}

    def learn(self, same_as: Mapping[str, str]) -> None:
        self.made |= same_as
        self._images.update(same_as.values())

    def learn_copy(self, token: str, copy: str) -> None:
        """That old command is in the new edition under another token."""
        self._tokens[token] = copy
        self._copies.add(copy)

    def find(self, name: str, version: Version) -> str | None:
        """`version` is the new one."""
        found = self.match.ids.get(name) or self.made.get(name)
        if found is None and (token := op.maker_of(name)) in self.final.archive.seen:
            found = op.id_of(self._tokens.get(token, token)) + name[len(token) + 1 :]
            return found if op.maker_of(found) in version.commands else None
        maker = op.maker_of(found or "")
        return None if maker in self.new.archive.seen and maker not in version.commands else found

    def need(self, name: str, version: Version, what: str) -> str:
        if found := self.find(name, version):
            return found
        if op.maker_of(name) in self.final.archive.seen:
            raise UnplacedError("it depends on another edit, which has no place here")
        raise UnplacedError(f"this edition does not have its {what}")

    def part(self, part: int) -> int:
        if part not in self.match.parts:
            raise UnplacedError("this edition does not have its part")
        return self.match.parts[part]

    def is_new(self, name: str) -> bool:
        """Whether that id of the new edition stands for nothing in the old."""
        maker = op.maker_of(name)
        is_shared = maker in self.old.archive.seen or maker in self._copies
        return name not in self._images and not is_shared

    def bar_before(self, bar: str) -> str | None:
        """For an old bar that was taken out and not replaced: the new one before the gap."""
        if (index := self._old_places.get(bar)) is None:
            return None
        bars, names = self.match.bars, list(self._old_places)
        before = next((bars[each] for each in names[:index][::-1] if each in bars), "")
        after = next((bars[each] for each in names[index:] if each in bars), "")
        gap = self._new_places.get(after, len(self._new_places)) - self._new_places.get(before, -1)
        return before if gap == 1 else None

    def interval(self, versions: Versions, bar: str, part: int) -> Transposition:
        """From how that cell is written now in the old version, to how it is in the new."""
        if part not in self._intervals:
            self._intervals[part] = self._printed_intervals(part)
        printed, there = self._intervals[part], self.find(bar, versions.new) or ""
        return total(
            printed.get(bar) or printed[self._printed_before(versions.old, bar)],
            self.new.transposition(versions.new, there, self.part(part)),
            inverse(self.old.transposition(versions.old, bar, part)),
        )

    def head_intervals(self, bar: str, part: int) -> Iterator[Transposition]:
        """From each printed note of an old cell to its counterpart."""
        there = self.new.printed_cell(self.match.bars.get(bar, ""), self.part(part))
        pitches = {head.id: head.pitch for figure in there.figures for head in figure.heads}
        for figure in self.old.printed_cell(bar, part).figures:
            for head in figure.heads:
                if head.is_pitched and (now := pitches.get(self.match.ids.get(head.id, ""))):
                    yield Transposition(
                        now.step - head.pitch.step, round(now.midi - head.pitch.midi)
                    )

    def _printed_before(self, version: Version, bar: str) -> str:
        order: Sequence[str] = self.old.order(version).bars
        earlier = order[: order.index(bar)] if bar in order else ()
        printed = (each for each in reversed(earlier) if each in self._old_places)
        return next(printed, self.old.neutral.bars[0].id)

    def _printed_intervals(self, part: int) -> dict[str, Transposition]:
        """A bar whose notes have all moved alike has its own. One changed note is a correction."""
        was = transpositions_of(self.old.neutral, part)
        now = transpositions_of(self.new.neutral, self.part(part))
        rewritten, own = dict[str, Transposition](), dict[str, Transposition]()
        sounding, last = Counter[Transposition](), Transposition()
        for bar, index in self._old_places.items():
            if bar in self.match.bars:
                last = total(was[index], inverse(now[self._new_places[self.match.bars[bar]]]))
            rewritten[bar], heads = last, Counter(self.head_intervals(bar, part))
            for interval, count in heads.items():
                sounding[total(interval, inverse(last))] += count
                if count == heads.total() > 1 and (interval.semitones or not interval.steps):
                    own[bar] = interval
        usual = max(sounding, key=sounding.__getitem__, default=Transposition())
        return {bar: own.get(bar) or total(usual, each) for bar, each in rewritten.items()}
