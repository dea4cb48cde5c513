"""Files that only the program which wrote them can read, and how to export from it."""

from pathlib import PurePath

_MUSESCORE = "a MuseScore file: in MuseScore, choose File > Export, and then MusicXML or PDF"
_FINALE = "a Finale file: in Finale, choose File > Export > MusicXML, or PDF"
_CAPELLA = "a capella file: in capella, choose File > Export > MusicXML, or PDF"
_GUITAR_PRO = "a Guitar Pro file: in Guitar Pro, choose File > Export > MusicXML, or PDF"
_THROUGH_MUSESCORE = (
    "open it in a notation program such as MuseScore, and choose File > Export, "
    "and then MusicXML or PDF"
)
_PDF = "export it as a PDF from the program that made it"
_ADVICE = {
    ".mscz .mscx .mscs": _MUSESCORE,
    ".sib": "a Sibelius file: in Sibelius, choose File > Export > MusicXML, or PDF",
    ".dorico": "a Dorico project: in Dorico, choose File > Export > MusicXML, "
    "or in Print mode export Graphics as PDF",
    ".musx .mus .etf": _FINALE,
    ".cap .capx": _CAPELLA,
    ".gp .gpx .gp3 .gp4 .gp5 .gp6 .gp7 .gp8 .gtp": _GUITAR_PRO,
    ".ly .ily": "LilyPond source: run `lilypond` on it, and give the PDF that it writes",
    ".mid .midi .kar .smf": f"a MIDI file, which holds no notation: {_THROUGH_MUSESCORE}",
    ".abc": "ABC notation: convert it with `abc2xml`, or export MusicXML or PDF from EasyABC",
    ".mei": f"an MEI file: {_THROUGH_MUSESCORE}",
    ".krn": "a Humdrum file: open it in Verovio Humdrum Viewer, and export a PDF",
    ".nwc .nwctxt": "a NoteWorthy Composer file: print it to a PDF, or export MusicXML",
    ".enc": "an Encore file: in Encore, export MusicXML, or print it to a PDF",
    ".notion": "a Notion file: in Notion, export MusicXML or PDF",
    ".tg .ptb": f"a tablature file: {_THROUGH_MUSESCORE}",
    ".4sc .4ss": "a forScore file: in forScore, choose Share, and then PDF or Annotated PDF",
    ".ps .eps .djvu .ai .psd": f"a kind of picture that cannot be read here: {_PDF}",
}
_BY_SUFFIX = {suffix: advice for names, advice in _ADVICE.items() for suffix in names.split()}


def export_advice(name: str) -> str | None:
    """Follows "it is"."""
    return _BY_SUFFIX.get(PurePath(name).suffix.lower())
