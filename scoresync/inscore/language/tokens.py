"""A script's text as tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from scoresync.errors import ScoresyncError

_CHOICE = r"\{[^{}\s]{0,500}\}"
_LETTER = r"""[^\s;(),"'=<>!:$#@{}\[\]]"""
_TOKEN = re.compile(
    rf"""(?P<space>\s+|\#[^\n]*)
    |(?P<comment>\(\*)
    |(?P<javascript><\?(?s:.*?)\?>)
    |(?P<string>"(?:\\"|[^"])*+"|'(?:\\'|[^'])*+'|\u201c[^\u201d]*+\u201d)
    |(?P<address>(?:[\w.\-]{{1,253}}:[0-9]{{1,5}})?/(?:{_CHOICE}|[^\s;(),{{}}"'\#])+)
    |(?P<variable>(?:\+\+|--)\$\w+|\$\w+(?:\+\+|--)?)
    |(?P<sign>\$\(|@min\s*\(|@max\s*\(|[=<>!]=|[;(),=<>!:])
    |(?P<word>(?:{_CHOICE}|\[[^\[\]\s]{{0,500}}\]|{_LETTER}|:(?=[A-Za-z]))+)""",
    re.VERBOSE,
)
_NUMBER = re.compile(r"[-+]?[0-9]{1,18}(?P<float>(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,3})?)")
_COMMENT_MARK = re.compile(r"\(\*|\*\)")


class Token(NamedTuple):
    """The `kind` of a sign or an operator is its own text."""

    kind: str
    text: str
    line: int
    column: int
    opens_line: bool


class SyntaxFault(ScoresyncError):
    def __init__(self, token: Token, cause: str) -> None:
        super().__init__(cause)
        self.line, self.column = token.line, token.column


def tokens_of(text: str) -> Iterator[Token]:
    """They end with an `end`, or with a `fault` whose text is its cause."""
    at, line, line_start, opens_line = 0, 1, 0, True
    while at < len(text):
        found, place = _TOKEN.match(text, at), (line, at - line_start + 1, opens_line)
        kind, end = (found.lastgroup or "", found.end()) if found else ("", at)
        end = _end_of_comment(text, at) if kind == "comment" else end
        if end == at:
            is_open = kind or text[at] in "\"'\u201c"
            cause = f"this {kind or 'string'} never ends" if is_open else f"unexpected {text[at]!r}"
            yield Token("fault", cause, *place)
            return
        piece = text[at:end]
        if piece == "__END__":
            break
        if kind not in ("space", "comment"):
            classed, meant = _classed(kind, piece, text[end : end + 1])
            yield Token(classed, meant, *place)
            opens_line = False
        if "\n" in piece:
            line, line_start = line + piece.count("\n"), at + piece.rindex("\n") + 1
            opens_line = kind in ("space", "comment")
        at = end
    yield Token("end", "the end", line, at - line_start + 1, True)


def _classed(kind: str, piece: str, following: str) -> tuple[str, str]:
    if kind == "string":
        return kind, re.sub(r"""\\(["'])""", r"\1", piece[1:-1])
    if kind == "sign":
        return "".join(piece.split()), piece
    if kind == "word" and (found := _NUMBER.fullmatch(piece)):
        return "float" if found["float"] else "int", piece
    if kind == "word" and piece in ("+", "-", "*", "/", "%", "?"):
        return "negative" if piece == "-" and not following.isspace() else piece, piece
    return kind, piece


def _end_of_comment(text: str, start: int) -> int:
    depth = 0
    for mark in _COMMENT_MARK.finditer(text, start):
        depth += 1 if mark[0] == "(*" else -1
        if not depth:
            return mark.end()
    return start
