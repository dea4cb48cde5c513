"""MILLA's words. Every spelling leads to the one that the engine uses."""

from scoresync.notation.vocabulary import MARKERS

HEAD_TYPES = (
    *("CLASSIC", "NOTE_BREVE", "CIRCLEX", "X_HEAD", "DDIESIS", "DIAMOND", "RHYTHMIC", "TRIANG"),
    *("TRIANG_UP", "PLUS_HEAD", "MOON", "ALPHANUM", "ALPHANUM_SQUARE", "ALPHANUM_REVERSE"),
    *("SQUARE", "SLASHED", "BACKSLASHED"),
)
MARKER_GROUPS = {kind.symbol: kind.group for kind in reversed(MARKERS.values())}
GENERIC = "generic"
"""The group of a marker that nothing defines."""
CURVES = ("SLUR", "TIE", "TUPLET")
NOTE_VALUES = {"NOTE2": 2.0, "NOTE1": 1.0, **{f"NOTE1_{2**n}": 0.5**n for n in range(1, 8)}}

_ITALIAN_VALUES = ("BREVE", "SEMIBREVE", "MINIMA", "SEMIMINIMA", "CROMA", "SEMICROMA", "BISCROMA")
SPELLINGS = {
    **dict(zip((*_ITALIAN_VALUES, "SEMIBISCROMA", "FUSA"), NOTE_VALUES, strict=True)),
    **dict.fromkeys(("RELNOTA", "RELNOTES"), "RELNOTE"),
    **dict.fromkeys(("NOTES", "NOTA"), "NOTE"),
    **dict.fromkeys(("NOTEHEAD", "TESTA"), "HEAD"),
    **dict.fromkeys(("STAFF", "RELRIGO"), "RELSTAFF"),
    **dict.fromkeys(("TEN", "SOSTENUTO"), "TENUTO"),
    **dict.fromkeys(("PRECEDE", "PRECEDES"), "PRECEED"),
    "IMMIF": "INSIF",
    "STAFFNUMBER": "ONSTAFFNUMBER",
    "STAC": "STACCATO",
    "ACCENTO": "ACCENT",
    "STACCATISSIMO": "MARTELLATO",
    "MORDENTE": "MORDENT",
    "GRUPPETTO": "TURN",
    "TRILLO": "TRILL",
    "ARMONICI": "HARM",
    "IN": "WITHMUTE",
    "VIA": "WITHOUTMUTE",
    "CORDA": "STRING",
    "CORONA": "FERMATA",
    "GAMBO": "STEM",
    "LEGATURA": "SLUR",
    "OTTAVA": "OCTAVE",
    "BATTUTA": "MEASURE",
    "SU": "UP",
    "GIU": "DOWN",
    "SOPRA": "ABOVE",
    "SOTTO": "BELOW",
    "E": "AND",
    "ALLORA": "THEN",
}

# The codes in WEDELMUSIC's own font that the paper gives.
WEDEL_CODES = {
    216: "noteheadBlack",
    163: "noteheadHalf",
    170: "noteheadSlashHorizontalEnds",
    171: "noteheadSlashHorizontalEnds",
    172: "noteheadSlashWhiteHalf",
}
