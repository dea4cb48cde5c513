"""A verb's arguments: how they are read, and the exact tags that an iPad wants for them."""

import math
from typing import Any, Literal, NamedTuple

from scoresync.protocol import arguments
from scoresync.protocol.osc import Message, ProtocolError, Value

MAX_COORDINATE = 1_000_000
MAX_TEXT_CHARACTERS = 4096
MAX_NUMBERS = 2048

_Form = Literal["place", "length", "whole", "float", "amount", "word", "words", "image", "numbers"]
_AS_INT = ("place", "length", "whole")


class Parameter(NamedTuple):
    name: str
    form: _Form
    optional: bool

    @property
    def least(self) -> int:
        return 0 if self.form in ("length", "amount") else -MAX_COORDINATE

    @property
    def kind(self) -> type[float]:
        return int if self.form == "whole" else float


class Signature:
    """Written as `x:place seconds:amount alpha:whole?`. `words` and `numbers` take all the rest."""

    def __init__(self, written: str) -> None:
        self._parameters: list[Parameter] = []
        for item in written.split():
            name, form = item.rstrip("?").split(":")
            self._parameters.append(Parameter(name, form, item.endswith("?")))  # type: ignore[arg-type]
        forms = [parameter.form for parameter in self._parameters]
        self._ipad_types = [int if form in _AS_INT else float for form in forms]
        self._plain = [(parameter.least, parameter.kind) for parameter in self._parameters]
        self._plain_count = len(forms) if {*_AS_INT, "float", "amount"}.issuperset(forms) else -1

    def __str__(self) -> str:
        names = (
            f"[{name}]" if optional else name + "..." * (form == "numbers")
            for name, form, optional in self._parameters
        )
        return " ".join(names) or "no arguments"

    def read(self, given: tuple[Any, ...]) -> list[Any]:
        """Most are a few numbers within their limits, and need no more looking at."""
        if len(given) == self._plain_count:
            values = []
            for value, (least, kind) in zip(given, self._plain):  # noqa: B905 - it would be slower
                if type(value) not in (int, float) or not least <= value <= MAX_COORDINATE:
                    break
                values.append(kind(value))
            else:
                return values
        return self._examine(given)

    def _examine(self, given: tuple[Value, ...]) -> list[Any]:
        values: list[Any] = []
        for index, parameter in enumerate(self._parameters):
            if index >= len(given):
                if parameter.optional:
                    break
                raise ProtocolError(f"{parameter.name} is missing")
            if parameter.form == "numbers":
                if len(given) - index > MAX_NUMBERS:
                    raise ProtocolError(f"there are more numbers than the limit of {MAX_NUMBERS}")
                return [*values, tuple(_number(parameter, value) for value in given[index:])]
            if parameter.form == "words":
                return [*values, _words(parameter, given[index:])]
            if parameter.form == "image" and isinstance(given[index], bytes):
                values.append(given[index])
            elif parameter.form in ("word", "image"):
                values.append(_words(parameter, given[index : index + 1]))
            else:
                values.append(_number(parameter, given[index]))
        if self._parameters and len(given) > len(self._parameters):
            raise ProtocolError(f"{len(given)} arguments are too many")
        return values

    def suits_ipads(self, given: tuple[Value, ...]) -> bool:
        """Whether they have the app's own tags already."""
        return len(given) == self._plain_count and list(map(type, given)) == self._ipad_types

    def for_ipad(self, values: list[Any]) -> tuple[Value, ...]:
        pairs = zip(self._ipad_types, values, strict=False)
        return tuple([round(value) if kind is int else value for kind, value in pairs])


def _number(parameter: Parameter, value: Value) -> float:
    name = parameter.name
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise ProtocolError(f"{name} must be a number, not {value!r:.40}")
    if abs(value) > MAX_COORDINATE:
        raise ProtocolError(f"{name} is {value:g}, beyond the limit of {MAX_COORDINATE}")
    if value < parameter.least:
        raise ProtocolError(f"{name} must be 0 or more, not {value:g}")
    return parameter.kind(value)


def _words(parameter: Parameter, values: tuple[Value, ...]) -> str:
    """Pd and Max cut a sentence into words, and turn some of those into numbers."""
    if any(isinstance(value, bytes) for value in values):
        raise ProtocolError(f"{parameter.name} must be text, not a blob")
    carrier = Message("/", values)
    text = " ".join(arguments.text(carrier, n, parameter.name) for n in range(len(values)))
    if len(text) > MAX_TEXT_CHARACTERS:
        raise ProtocolError(f"{parameter.name} is over the limit of {MAX_TEXT_CHARACTERS} letters")
    return text
