"""Reads a script, a statement at a time: what one says may depend on what the last has done."""

import math
from collections.abc import Callable, Iterator

from scoresync.inscore.language import maths
from scoresync.inscore.language.calls import Arg, Args, Call, Misfit, Unsupported
from scoresync.inscore.language.tokens import SyntaxFault, Token, tokens_of

MAX_NESTING, MAX_SPLICED = 32, 2_000_000
# The same on every device, so that a script reads alike wherever the server runs.
_PREDEFINED: dict[str, Args] = {"OSName": ("Linux",), "OSId": (3,)}
_OF_EVENTS = {"x", "y", "sx", "sy", "absx", "absy", "date", "rdate", "name", "address", "scene"}
_VALUE_STARTS = {"int", "float", "string", "word", "variable", "negative", "javascript"}
_VALUE_STARTS |= {"(", "$(", "@min(", "@max("}


class Script:
    """`ask` answers a `get`. `complain` takes a line and what was skipped or wrong there."""

    def __init__(
        self, text: str, ask: Callable[[Call], Args], complain: Callable[[int, str], None]
    ) -> None:
        self._tokens, self._ask, self._complain = tokens_of(text), ask, complain
        self._next = next(self._tokens)
        self._after = next(self._tokens, self._next)
        self._variables = {name: (values, 1) for name, values in _PREDEFINED.items()}
        self._depth = self._weight = self._spliced = 0
        self._misfit: Misfit | None = None
        self._is_idle = False
        """In the branch of a choice that is not taken."""

    def __iter__(self) -> Iterator[Call]:
        """Raises SyntaxFault."""
        while (first := self._next).kind != "end":
            self._misfit, self._weight = None, 0
            calls = self._statement()
            if not (
                self._accept(";") or self._next.opens_line or first.kind in ("javascript", ";")
            ):
                raise self._unexpected("; or a new line")
            if self._misfit:
                self._complain(first.line, str(self._misfit))
            else:
                yield from calls

    def _statement(self) -> tuple[Call, ...]:
        first = self._next
        if first.kind == "word" and self._after.kind == "=":
            self._take(), self._take()
            values = self._values()
            if not self._misfit:
                self._variables[first.text] = values, self._weight
        elif (first.text, self._after.text) == ("parse", "v2"):
            raise SyntaxFault(first, "version 2 of the language is not supported")
        elif (first.text, self._after.text) == ("parse", "v1"):
            self._take(), self._take()
        elif first.kind == "javascript":
            self._value()
        elif first.kind != ";":
            return self._messages()
        return ()

    def _messages(self) -> tuple[Call, ...]:
        """One, or those of a variable."""
        if self._is_list(self._next):
            return tuple(c for each in self._value() if isinstance(each, tuple) for c in each)
        if self._next.kind != "address":
            raise self._unexpected("an OSC address")
        token = self._take()
        target, _, path = token.text.partition("/")
        host, _, port = target.partition(":")
        return (Call(f"/{path}", self._values(), host, int(port or 0), token.line),)

    def _values(self) -> Args:
        values: list[Arg] = []
        while not self._ends_values():
            values += self._sum()
        return tuple(values)

    def _ends_values(self) -> bool:
        token = self._next
        if token.kind == "address":
            return token.opens_line
        if token.opens_line and not self._depth and self._after.kind == "=":
            return True
        return token.kind not in _VALUE_STARTS

    def _sum(self) -> Args:
        values = self._product()
        while sign := self._accept("+", "-"):
            values = self._work_out(maths.combined, sign, values, self._product())
        return values

    def _product(self) -> Args:
        values = self._value()
        while sign := self._accept("*", "/", "%"):
            values = self._work_out(maths.combined, sign, values, self._value())
        return values

    def _value(self) -> Args:
        if self._next.kind not in (*_VALUE_STARTS, "address", "-"):
            raise self._unexpected("a value")
        token = self._take()
        self._weight += 1 + len(token.text) // 16
        match token.kind:
            case "int":
                return (int(token.text),)
            case "float" if not math.isfinite(float(token.text)):
                raise SyntaxFault(token, "this number is too large")
            case "float":
                return (float(token.text),)
            case "string" | "word" | "address":
                return (token.text,)
            case "variable":
                return self._variable(token)
            case "javascript":
                self._misfit = Unsupported("JavaScript")
                return ()
        if self._depth == MAX_NESTING:
            raise SyntaxFault(token, f"brackets are nested deeper than the limit of {MAX_NESTING}")
        self._depth += 1
        if token.kind in ("negative", "-"):
            values = self._work_out(maths.combined, "*", (-1,), self._value())
        else:
            values = self._bracketed(token.kind)
            if not self._accept(")"):
                raise self._unexpected(")")
        self._depth -= 1
        return values

    def _bracketed(self, opening: str) -> Args:
        if opening == "$(":
            return tuple(v for call in self._messages() for v in self._work_out(self._ask, call))
        if opening != "(":
            values, choose = self._values(), min if opening == "@min(" else max
            return (choose(values, key=maths.size_of),) if values else ()
        if self._next.kind in ("address", ")") or self._is_list(self._next):
            calls = list[Call]()
            while self._next.kind != ")":
                calls += self._messages()
                self._accept(",", ":")
            return (tuple(calls),)
        is_negated = bool(self._accept("!"))
        values = self._values()
        if sign := self._accept(*maths.COMPARISONS):
            values = (int(maths.holds(sign, values, self._values())),)
        is_true = any(values) != is_negated
        if not self._accept("?"):
            return (int(is_true),) if is_negated else values
        first = self._branch(is_true)
        if not self._accept(":"):
            raise self._unexpected(":")
        return first + self._branch(not is_true)

    def _branch(self, is_taken: bool) -> Args:
        was_idle, self._is_idle = self._is_idle, self._is_idle or not is_taken
        values, self._is_idle = self._values(), was_idle
        return values if is_taken else ()

    def _variable(self, token: Token) -> Args:
        name = token.text.strip("+-$")
        if name not in self._variables:
            if not (self._is_idle or (self._depth and name in _OF_EVENTS)):
                self._complain(token.line, f"the variable ${name[:40]} is not defined")
            return (token.text,)
        values, weight = self._variables[name]
        self._weight, self._spliced = self._weight + weight, self._spliced + weight
        if self._spliced > MAX_SPLICED:
            raise SyntaxFault(token, f"variables give more than the limit of {MAX_SPLICED} values")
        if (step := token.text.replace(f"${name}", "")) and not self._is_idle:
            stepped = self._work_out(maths.combined, step[0], values, (1,))
            self._variables[name] = stepped, weight
            return stepped if token.text.startswith(step) else values
        return values

    def _is_list(self, token: Token) -> bool:
        values, _ = self._variables.get(token.text[1:], ((), 0))
        return token.kind == "variable" and any(isinstance(each, tuple) for each in values[:1])

    def _work_out(self, work: Callable[..., Args], *given: object) -> Args:
        """A fault costs the statement, which must still be read to its end."""
        try:
            values = () if self._is_idle else work(*given)
        except Misfit as misfit:
            self._misfit = self._misfit or misfit
            return ()
        self._weight += sum(1 + len(each) // 16 if isinstance(each, str) else 1 for each in values)
        return values

    def _take(self) -> Token:
        taken, self._next = self._next, self._after
        self._after = next(self._tokens, self._next)
        return taken

    def _accept(self, *kinds: str) -> str:
        return self._take().kind if self._next.kind in kinds else ""

    def _unexpected(self, expected: str) -> SyntaxFault:
        token = self._next
        found = token.text if token.kind == "end" else repr(token.text[:30])
        cause = token.text if token.kind == "fault" else f"expected {expected}, not {found}"
        return SyntaxFault(token, cause)
