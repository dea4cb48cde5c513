"""All that a condition can ask about the symbol that is being placed."""

from msgspec import Struct


class Facts(Struct, frozen=True, gc=False, cache_hash=True):
    """Heights count lines and spaces up from the middle line. Equal facts get equal decisions."""

    height: int = 0
    layer: str = "single"
    """single, upper or lower."""
    value: float = 0.25
    stem: str = ""
    head: str = "CLASSIC"
    in_chord: bool = False
    spread: int = 0
    """The highest head's distance from the middle line, less the lowest's."""
    balance: int = 0
    """Heads above the middle line, less those below."""
    staff_lines: int = 5
    staff_span: int = 1
    staff_number: int = 0
    markers: tuple[str, ...] = ()
    """Nearest the note first."""
    is_grace: bool = False
    is_rest: bool = False
    is_tablature: bool = False
    has_lyrics: bool = False
    is_free: bool = True
    """Whether the file leaves this decision open."""
    in_beam: bool = False
    beams: int = 0
    tremolo: int = 0
    count: int = 1
    mean: float = 0.0
    middle: float = 0.0
    """Half way between the highest and the lowest head."""
    is_first_lowest: bool = False
    is_first_highest: bool = False
    rise: int = 0
    is_concave: bool = False
    side: str = ""
    meter: tuple[int, int] = (0, 0)
    is_additive: bool = False

    @property
    def is_on_stem(self) -> bool:
        return (self.side == "above") == (self.stem == "up")
