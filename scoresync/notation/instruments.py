"""Parts by their names, however those are spelt."""


def part_key(name: str) -> str:
    """The same for every way of writing one part's name."""
    return "".join(filter(str.isalnum, name.casefold()))
