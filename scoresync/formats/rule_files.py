"""MILLA files on disk."""

from pathlib import Path

from fontTools.ttLib import TTFont

from scoresync.formats.findings import Findings
from scoresync.formats.xml_reader import decoded
from scoresync.milla.parser import MAX_CHARACTERS, parse
from scoresync.milla.rules import STYLES, Source, rules_of, style_text
from scoresync.milla.tokens import MillaError
from scoresync.scene import outlines, smufl

_SYMBOL_SPACES = 2.5
"""The em of a font that a DEFSYM names."""


def read_rules(names: tuple[Path, ...], warnings: list[str] | None = None) -> tuple[Source, ...]:
    """Each is a file, or a style that ships with scoresync. A fault raises MillaError."""
    sources = tuple(_source(name, [] if warnings is None else warnings) for name in names)
    rules_of(sources)
    return sources


def _source(path: Path, warnings: list[str]) -> Source:
    if str(path) in STYLES and not path.exists():
        return f"{path}.milla", style_text(str(path))
    try:
        with path.open("rb") as file:
            data = file.read(4 * MAX_CHARACTERS + 4)
    except OSError as error:
        hint = f"; the styles that ship are {' and '.join(STYLES)}" * (not path.suffix)
        raise MillaError(f"{path}: cannot be read: {error.strerror}{hint}") from None
    text = decoded(data, path.name, Findings())
    # A stand has only the text, so each symbol from a font is defined again by its outline.
    for name, symbol in parse(text, path.name).symbols.items():
        if symbol.path or smufl.name_of(symbol.code):
            continue
        if outline := _outline(path.parent, Path(symbol.font.replace("\\", "/")).name, symbol.code):
            text += f'\nDEFSYM "{name}" GROUP="{symbol.group}" PATH="{outline}";'
        else:
            lack = f'no TrueType or OpenType font "{symbol.font}" with that code lies beside it'
            warnings.append(f"{symbol.place}: {lack}, so the text font's character stands in")
    return path.name, text


def _outline(folder: Path, font_name: str, code: int) -> str:
    for path in (folder / f"{font_name}{suffix}" for suffix in ("", ".ttf", ".otf")):
        try:
            with TTFont(path) as font:
                codes = {c: g for table in font["cmap"].tables for c, g in table.cmap.items()}
                glyphs, scale = font.getGlyphSet(), _SYMBOL_SPACES / font["head"].unitsPerEm
                recorder = outlines.Recorder(glyphs)
                glyphs[codes.get(code) or codes[0xF000 + code]].draw(recorder)
        except Exception:  # fontTools raises anything at all for what is not a font
            continue
        steps = outlines.transformed(tuple(recorder.steps), (scale, 0, 0, -scale, 0, 0))
        return outlines.path_data(tuple((s, tuple(round(v, 3) for v in vs)) for s, vs in steps))
    return ""
