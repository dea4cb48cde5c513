"""The `sync` node: which object follows which."""

from collections.abc import Mapping

from msgspec.structs import replace

from scoresync.inscore.language.calls import Args, Call, Misfit, word
from scoresync.inscore.language.patterns import is_pattern, matching
from scoresync.inscore.model.objects import Link, name_of, parent_of
from scoresync.inscore.model.run import Run
from scoresync.inscore.model.score_state import Links, ScoreState, links_table

MAX_CHAIN, MAX_MASTERS = 8, 64
_MODES = {
    **dict.fromkeys(("h", "H", "v", "hv", "Hv"), "stretch"),
    **dict.fromkeys(("syncOver", "syncTop", "syncBottom", "syncFrame"), "place"),
    **dict.fromkeys(("relative", "absolute"), "timing"),
}


def obey(run: Run, parent: str, args: Args) -> None:
    slaves, slave_map = _named(run, parent, args[:1])
    masters, master_map = _named(run, parent, args[1:2]) if args[1:] else (None, "")
    is_removal = masters is None or args[2:] == ("del",)
    modes = {} if is_removal else {_MODES[word((m,), _MODES)]: m for m in args[2:]}
    links, are_many = dict(run.links(parent).pairs()), any(map(is_pattern, map(str, args[:2])))
    for slave in slaves:
        run.step(len(masters or ()))
        kept = tuple(
            link
            for link in links.get(slave, ())
            if masters is not None
            and not (link.master in masters and link.master_map == master_map)
        )
        others = [m for m in masters or () if not (is_removal or (are_many and m == slave))]
        links[slave] = (*kept, *(replace(Link(m, master_map, slave_map), **modes) for m in others))
        if len(links[slave]) > MAX_MASTERS:
            raise Misfit(f"an object may have at most {MAX_MASTERS} masters")
    _check_chains(links)
    for slave in slaves:
        run.put(links_table(parent), slave, links[slave] or None)
    run.retimes = True


def forget(run: Run, address: str) -> None:
    parent, name = parent_of(address), name_of(address)
    for slave, links in run.links(parent).pairs():
        kept = tuple(link for link in links if name not in (slave, link.master))
        if len(kept) < len(links):
            run.put(links_table(parent), slave, kept or None)


def described(state: ScoreState, parent: str, pattern: str = "*") -> list[Call]:
    table = state.links(parent)
    return [
        Call(
            f"{parent}/sync",
            (
                f"{slave}:{link.slave_map}".rstrip(":"),
                f"{link.master}:{link.master_map}".rstrip(":"),
                *filter(None, (link.stretch, link.place, link.timing)),
            ),
        )
        for slave in matching(pattern, table)
        for link in table[slave]
    ]


def _named(run: Run, parent: str, args: Args) -> tuple[list[str], str]:
    name, _, map_name = word(args).partition(":")
    found = matching(name, run.children(parent))
    if not (found or is_pattern(name)):
        raise Misfit(f"there is no object {name[:64]!r} in {parent}")
    return found, map_name[:64]


def _check_chains(links: Mapping[str, Links]) -> None:
    """A cycle is a chain without end."""
    level = set(links)
    for _ in range(MAX_CHAIN + 1):
        level = {link.master for name in level for link in links.get(name, ())}
    if level:
        raise Misfit(f"that would make a cycle, or a chain of more than {MAX_CHAIN} masters")
