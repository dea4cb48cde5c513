"""Two Ferries, the duet of the Pages demo, engraved by Verovio."""

import verovio

BAR_SECONDS, BARS_IN_SYSTEM = 2, 4

# In Humdrum's kern notation, with a bar to a string.
_FLUTE_A = [
    "4a (8ddL 8eeJ 4ff)",
    "(4.ee 8dd 4cc)",
    "(8ddL 8ccJ) 4a 4g",
    "2.a",
    "4a (8ddL 8eeJ 4ff)",
    "(4.gg 8ff 4ee)",
    "(8ffL 8eeJ) 4dd 4cc",
    "2dd 4r",
]
_FLUTE_B = [
    "(8ffL 8ggJ 4aa) 4aa",
    "(8ggL 8ffJ 4ee) 4cc",
    "(8ddL 8eeJ 4ff) 4ff",
    "(2ee 4a)",
    "(8bL 8ccJ 4dd) 4gg",
    "(8ffL 8eeJ 4dd) 4b",
    "(4cc 4b 4g)",
    "2a 4r",
]
_CELLO_A = [
    "(2D 4A)",
    "(2C 4G)",
    "(4D 4F 4E)",
    "(4F 4E 4AA)",
    "(2D 4A)",
    "(2E 4G)",
    "(2A 4AA)",
    "(4D 4F 4A)",
]
_CELLO_B = [
    "(4F 4A 4c)",
    "(2c 4E)",
    "(4F 4A 4d)",
    "(4c 4B 4A)",
    "(2G 4B)",
    "(2D 4G)",
    "(4A 4G 4E)",
    "(4AA 4C 4E)",
]
VOICES = {
    "Flute": ("G2", [*_FLUTE_A, *_FLUTE_B, *_FLUTE_A[:-1], "2.dd;"]),
    "Cello": ("F4", [*_CELLO_A, *_CELLO_B, *_CELLO_A[:-1], "2.D;"]),
}


def pages(names, systems_on_page):
    """SVG for each page, with `names` from the top stave down."""
    voices = [VOICES[name] for name in reversed(names)]
    rows = [
        ["**kern"] * len(voices),
        [f"*clef{clef}" for clef, _ in voices],
        ["*M3/4"] * len(voices),
    ]
    for bar, music in enumerate(zip(*(bars for _, bars in voices), strict=True)):
        if bar and bar % BARS_IN_SYSTEM == 0:
            is_new_page = bar % (BARS_IN_SYSTEM * systems_on_page) == 0
            rows.append([f"!!LO:{'PB' if is_new_page else 'LB'}:g=z"])
        rows.append([f"={bar + 1}" + "-" * (not bar)] * len(voices))
        onsets = [_onsets(notes) for notes in music]
        rows += [
            [voice.get(beat, ".") for voice in onsets] for beat in sorted(set().union(*onsets))
        ]
    rows += [["=="] * len(voices), ["*-"] * len(voices)]
    toolkit = verovio.toolkit()
    toolkit.setOptions(
        {
            "breaks": "encoded",
            "header": "none",
            "footer": "none",
            "pageWidth": 1400,
            "pageHeight": 1400,
            "pageMarginTop": 120,
            "spacingSystem": 9 if len(voices) > 1 else 30,
            "minLastJustification": 0,
        }
    )
    toolkit.loadData("\n".join("\t".join(row) for row in rows))
    return [toolkit.renderToSVG(number + 1) for number in range(toolkit.getPageCount())]


def _onsets(notes):
    beat, onsets = 0.0, {}
    for note in notes.split():
        onsets[beat] = note
        beat += 4 / int(note.strip("(")[0]) * (1.5 if "." in note else 1)
    return onsets
