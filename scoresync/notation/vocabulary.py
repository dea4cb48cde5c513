"""The markers and accidentals that are known by name."""

from typing import NamedTuple


class Kind(NamedTuple):
    """`symbol` and `group` are MILLA's words for it. A `glyph` that ends in `*` has two forms."""

    symbol: str
    group: str
    glyph: str = ""
    text: str = ""


def _group(name: str, *rows: tuple[str, str, str]) -> dict[str, Kind]:
    return {
        marker: Kind(symbol, name, "", look[1:]) if look[:1] == "=" else Kind(symbol, name, look)
        for marker, symbol, look in rows
    }


# The names are MusicXML's, where it has one.
MARKERS = {
    **_group(
        "articulations",
        ("staccato", "STACCATO", "articStaccato*"),
        ("tenuto", "TENUTO", "articTenuto*"),
        ("accent", "ACCENT", "articAccent*"),
        ("strong-accent", "SFORZATO", "articMarcato*"),
        ("staccatissimo", "MARTELLATO", "articStaccatissimo*"),
        ("spiccato", "MARTELLATO", "articStaccatissimoWedge*"),
        ("soft-accent", "MARTDOLCE", "articSoftAccent*"),
        ("detached-legato", "PUNTOALLUNGATO", "articTenutoStaccato*"),
        ("stress", "ACCENT", "articStress*"),
        ("unstress", "ACCENT", "articUnstress*"),
    ),
    **_group(
        "ornaments",
        ("trill-mark", "TRILL", "ornamentTrill"),
        ("mordent", "MORDENT", "ornamentMordent"),
        ("inverted-mordent", "MORDENT", "ornamentShortTrill"),
        ("shake", "MORDENT", "ornamentTremblement"),
        ("schleifer", "MORDENT", "ornamentSchleifer"),
        ("turn", "TURN", "ornamentTurn"),
        ("inverted-turn", "TURN", "ornamentTurnInverted"),
        ("vertical-turn", "TURN", "ornamentTurnUp"),
        ("haydn", "TURN", "ornamentHaydn"),
        ("delayed-turn", "LATETURN", "ornamentTurn"),
        ("delayed-inverted-turn", "LATETURN", "ornamentTurnInverted"),
        ("accidental-mark", "ORNAMENTACCIDENTAL", ""),
    ),
    **_group(
        "techniques",
        ("up-bow", "BOWUP", "stringsUpBow"),
        ("down-bow", "BOWDOWN", "stringsDownBow"),
        ("harmonic", "HARM", "stringsHarmonic"),
        ("open-string", "HARM", "brassMuteOpen"),
        ("open", "WITHOUTMUTE", "brassMuteOpen"),
        ("stopped", "WITHMUTE", "brassMuteClosed"),
        ("half-muted", "WITHMUTE", "brassMuteHalfClosed"),
        ("snap-pizzicato", "PIZZICATO", "pluckedSnapPizzicato*"),
        ("fingernails", "FINGER", "pluckedWithFingernails"),
        ("thumb-position", "FINGER", "pluckedSnapPizzicatoBelow"),
        ("fingering", "FINGER", ""),
        ("pluck", "FINGER", ""),
        ("string", "STRING", ""),
        ("tap", "FINGER", "=T"),
        ("hammer-on", "FINGER", "=H"),
        ("pull-off", "FINGER", "=P"),
        ("heel", "TALLONE", "=U"),
        ("toe", "PUNTA", "=^"),
        ("double-tongue", "STACCATO", "=\u00b7\u00b7"),
        ("triple-tongue", "STACCATO", "=\u00b7\u00b7\u00b7"),
        ("with-mute", "WITHMUTE", "=con sord."),
        ("without-mute", "WITHOUTMUTE", "=senza sord."),
        ("tastiera", "TASTIERA", "=sul tasto"),
        ("ponticello", "PONTICELLO", "=sul pont."),
        ("punta", "PUNTA", "=punta"),
        ("tallone", "TALLONE", "=tallone"),
        ("arco", "ARCO", "=arco"),
        ("pizzicato", "PIZZICATO", "=pizz."),
    ),
    **_group(
        "pauses",
        ("fermata", "FERMATA", "fermata*"),
        ("short-fermata", "FERMATA", "fermataShort*"),
        ("long-fermata", "FERMATA", "fermataLong*"),
        ("breath-mark", "BREATH", "breathMarkComma"),
        ("caesura", "BREATH", "caesura"),
    ),
}

TECHNIQUES_IN_WORDS = {
    **{kind.text: name for name, kind in MARKERS.items() if len(kind.text) > 3},
    "pizz": "pizzicato",
    "pizzicato": "pizzicato",
    "con sordino": "with-mute",
    "senza sordino": "without-mute",
    "sul ponticello": "ponticello",
}

# By alteration: MusicXML's name, and the glyph.
ACCIDENTALS = {
    -3.0: ("triple-flat", "accidentalTripleFlat"),
    -2.0: ("flat-flat", "accidentalDoubleFlat"),
    -1.5: ("three-quarters-flat", "accidentalThreeQuarterTonesFlatZimmermann"),
    -1.0: ("flat", "accidentalFlat"),
    -0.5: ("quarter-flat", "accidentalQuarterToneFlatStein"),
    0.0: ("natural", "accidentalNatural"),
    0.5: ("quarter-sharp", "accidentalQuarterToneSharpStein"),
    1.0: ("sharp", "accidentalSharp"),
    1.5: ("three-quarters-sharp", "accidentalThreeQuarterTonesSharpStein"),
    2.0: ("double-sharp", "accidentalDoubleSharp"),
    3.0: ("triple-sharp", "accidentalTripleSharp"),
}
ACCIDENTAL_GLYPHS = {
    "double-flat": "accidentalDoubleFlat",
    **dict(ACCIDENTALS.values()),
    "sharp-sharp": "accidentalSharpSharp",
    "natural-sharp": "accidentalNaturalSharp",
    "natural-flat": "accidentalNaturalFlat",
    "sharp-up": "accidentalThreeQuarterTonesSharpArrowUp",
    "sharp-down": "accidentalQuarterToneSharpArrowDown",
    "natural-up": "accidentalQuarterToneSharpNaturalArrowUp",
    "natural-down": "accidentalQuarterToneFlatNaturalArrowDown",
    "flat-up": "accidentalQuarterToneFlatArrowUp",
    "flat-down": "accidentalThreeQuarterTonesFlatArrowDown",
    "slash-flat": "accidentalBakiyeFlat",
    "double-slash-flat": "accidentalBuyukMucennebFlat",
    "slash-sharp": "accidentalBuyukMucennebSharp",
    "slash-quarter-sharp": "accidentalKucukMucennebSharp",
    "sori": "accidentalSori",
    "koron": "accidentalKoron",
}


def accidental_for(alter: float) -> str:
    """The glyph of the nearest quarter tone."""
    return ACCIDENTALS[min(ACCIDENTALS, key=lambda known: abs(known - alter))][1]
