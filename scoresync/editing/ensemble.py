"""Who plays what, and who may change what: the ensemble file."""

import json
import re
import tomllib
from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Literal, NamedTuple

import msgspec
from msgspec import Meta, Struct

from scoresync.editing.operations import EditError
from scoresync.editing.symbols import FAMILIES, Family
from scoresync.editing.typed_notes import shown
from scoresync.errors import ScoresyncError
from scoresync.notation.finding import number_of_part
from scoresync.notation.instruments import read_part_name
from scoresync.protocol.sync import MAX_WORD

VERSION = 1
_PART = re.compile(r"""(\bpart[ \t]*=[ \t]*)([0-9]+|"(?:[^"\\\n]|\\.)*"|'[^'\n]*')""")
Verdict = Literal["valid", "pending", "refused"]
_Name = Annotated[str, Meta(min_length=1, max_length=100)]


class Profile(Struct, frozen=True, forbid_unknown_fields=True):
    """A family that is in neither list is refused. `manages` is the archivist's power."""

    valid: tuple[Family | Literal["all"], ...] = ()
    pending: tuple[Family | Literal["all"], ...] = ()
    parts: Literal["own", "all"] = "own"
    manages: bool = False

    def verdict(self, family: str) -> Verdict:
        for name in (family, "all"):
            if name in self.pending or name in self.valid:
                return "pending" if name in self.pending else "valid"
        return "refused"


class Group(Struct, frozen=True, forbid_unknown_fields=True):
    name: _Name
    part: int | str
    leaders: tuple[_Name, ...] = ()
    stands: tuple[_Name, ...] = ()


class _File(Struct, frozen=True, forbid_unknown_fields=True):
    version: int = VERSION
    protected: bool | None = None
    unlisted: _Name = "player"
    patches: _Name = "conductor"
    roles: dict[_Name, _Name] = {}
    groups: tuple[Group, ...] = ()
    profiles: dict[_Name, Profile] = {}


_MARKINGS, _PHRASING = FAMILIES[:7], FAMILIES[7:10]
PROFILES = {
    "viewer": Profile(),
    "player": Profile(_MARKINGS, _PHRASING),
    "leader": Profile((*_MARKINGS, *_PHRASING), ("beams", "notes")),
    "conductor": Profile(("all",), parts="all"),
    "archivist": Profile(("all",), parts="all", manages=True),
}


class Seat(NamedTuple):
    """`parts` count from 1, and are None for a role that may change any."""

    role: str
    profile: Profile
    parts: frozenset[int] | None


class Ensemble:
    """Raises EditError for a file with a fault.

    `lacking` has the groups whose part is not in this score. Their members may change no part.
    """

    def __init__(self, text: str, parts: tuple[str, ...], rights: str) -> None:
        file = _read(text)
        self.profiles, self.patches = PROFILES | file.profiles, file.patches
        self.is_protected = is_in_copyright(rights) if file.protected is None else file.protected
        self._unlisted, self._roles = file.unlisted, {_plain(n): r for n, r in file.roles.items()}
        self._parts: dict[str, set[int]] = {}
        self.lacking: dict[str, str] = {}
        self._leaders = {_plain(name) for group in file.groups for name in group.leaders}
        for role in (file.unlisted, file.patches, *file.roles.values()):
            if role not in self.profiles:
                raise EditError(
                    f"there is no profile {shown(role)}, only {', '.join(self.profiles)}"
                )
        for group in file.groups:
            try:
                part = _part_of(group, parts)
            except ScoresyncError as error:
                part, self.lacking[group.name] = 0, f"the group {shown(group.name)}: {error}"
            for name in (*group.leaders, *group.stands):
                self._parts.setdefault(_plain(name), set()).add(part)

    def seat(self, name: str, shown_part: int, role: str = "", *, by_link: bool = False) -> Seat:
        """`role` is one that has been proved. A stand in no group has the part that it shows."""
        name = _plain(name)
        in_group = "leader" if name in self._leaders else "player" if name in self._parts else ""
        listed = self._roles.get(name) or in_group
        # Anybody with the players' link can type any name, so a name takes them only so far.
        if by_link and role == "player" and listed and not self._is_above_a_group(listed):
            role = listed
        role = role or listed or self._unlisted
        if role not in self.profiles:
            raise EditError(f"there is no role {shown(role)}, only {', '.join(self.profiles)}")
        profile = self.profiles[role]
        parts = frozenset(self._parts.get(name, (shown_part,))) - {0}
        return Seat(role, profile, None if profile.parts == "all" else parts)

    def _is_above_a_group(self, role: str) -> bool:
        return self.profiles[role].parts == "all" or self.profiles[role].manages


ensemble_of = lru_cache(maxsize=16)(Ensemble)


def is_in_copyright(rights: str) -> bool:
    return bool(rights) and not re.search(r"public domain|\bcc0\b", rights, re.IGNORECASE)


def default_text(parts: tuple[str, ...], rights: str) -> str:
    def line(name: str, value: object) -> str:
        return f"{name} = {json.dumps(value, ensure_ascii=False)}\n"

    groups = (
        f"\n[[groups]]\n{line('name', name)}{line('part', part)}leaders = []\nstands = []\n"
        for number, name in enumerate(parts, 1)
        for part in [name if parts.count(name) == 1 and not name.isdecimal() else number]
    )
    profiles = (
        f"\n[profiles.{role}]\n"
        + "".join(line(*field) for field in msgspec.structs.asdict(profile).items() if field[1])
        for role, profile in PROFILES.items()
    )
    return f"""{line("version", VERSION)}
# A protected score cannot be flushed.
{line("protected", is_in_copyright(rights))}
# The role of a stand that is not named below. It belongs to the part that it shows.
unlisted = "player"
# The role of patches.
patches = "conductor"

# Stands by name, such as: Podium = "conductor"
[roles]

# Stands by name, such as: leaders = ["Desk 1"]{"".join(groups)}
# A family that is neither valid nor pending is refused. The families:
# {", ".join(FAMILIES[:7])},
# {", ".join(FAMILIES[7:])}{"".join(profiles)}"""


def with_parts_renamed(
    text: str, old: tuple[str, ...], new: tuple[str, ...], parts: Mapping[int, int]
) -> str:
    """The same file for another edition, comments and all. A part that has gone keeps its name."""

    def renamed(found: re.Match[str]) -> str:
        try:
            given = tomllib.loads(found[0])["part"]
            part = number_of_part(("Full score", *old), str(given), "the score") - 1
        except (ValueError, ScoresyncError):
            return found[0]
        if part < 0 or (parts.get(part) == part and new[part] == old[part]):
            return found[0]
        name = new[parts[part]] if part in parts else old[part]
        return found[1] + json.dumps(name, ensure_ascii=False)

    return _PART.sub(renamed, text)


def _part_of(group: Group, parts: tuple[str, ...]) -> int:
    """Release 0.1.0 wrote numbers, which mean other parts in other pieces: a name is safer."""
    choice, named = str(group.part), read_part_name(group.name).instrument
    if isinstance(group.part, int):
        numbered = read_part_name("".join(parts[group.part - 1 : group.part])).instrument
        if group.name in parts or (named and numbered and named != numbered):
            choice = group.name
    return number_of_part(("Full score", *parts), choice, "the score")


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _read(text: str) -> _File:
    if len(text) > MAX_WORD:
        raise EditError(f"an ensemble file may have at most {MAX_WORD} characters")
    try:
        given = tomllib.loads(text)
        if given.get("version", VERSION) != VERSION:
            raise EditError(f"this scoresync reads ensemble files of version {VERSION} only")
        return msgspec.convert(given, _File)
    except RecursionError:
        raise EditError("the ensemble file is nested too deeply") from None
    except (ValueError, msgspec.ValidationError) as error:
        hint = (
            f"; the families are {', '.join(FAMILIES)}"
            if re.search(r"(valid|pending)\[", str(error))
            else ""
        )
        raise EditError(f"{str(error).replace('`$.', '`')[:300]}{hint}") from None
