"""The people whom an ensemble file names."""

import tomllib

import msgspec
from msgspec import Struct


class _Group(Struct):
    part: int | str = ""
    leaders: tuple[str, ...] = ()
    stands: tuple[str, ...] = ()


class _Names(Struct):
    roles: dict[str, str] = {}
    groups: tuple[_Group, ...] = ()


def people_in(text: str, parts: tuple[str, ...]) -> dict[str, str]:
    """Each name with its part, if it has one. A faulty file is reported where it is read."""
    try:
        file = msgspec.convert(tomllib.loads(text), _Names)
    except (ValueError, RecursionError):
        return {}
    people, numbered = dict.fromkeys(file.roles, ""), dict(enumerate(parts, 1))
    for group in file.groups:
        part = numbered.get(group.part, "") if isinstance(group.part, int) else group.part
        people |= dict.fromkeys((*group.leaders, *group.stands), part)
    return people
