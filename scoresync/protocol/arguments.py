"""Reads a message's arguments by what they mean, whatever number type carried them."""

import math

from scoresync.protocol.osc import Message, ProtocolError, Value

MAX_LABEL_CHARACTERS = 100
_JOINERS = "\u200c\u200d"


def number(message: Message, index: int, meaning: str) -> float:
    value = _argument(message, index, meaning)
    if not isinstance(value, int | float) or not math.isfinite(value):
        raise _wrong(message, index, meaning, "a number")
    return float(value)


def integer(message: Message, index: int, meaning: str) -> int:
    value = number(message, index, meaning)
    if not value.is_integer():
        raise _wrong(message, index, meaning, "a whole number")
    return int(value)


def port(message: Message, index: int) -> int:
    return within(message, index, "port", 1, 65535)


def text(message: Message, index: int, meaning: str) -> str:
    """A number counts too: Max and Pd turn a typed `0` or `1984` into one."""
    value = _argument(message, index, meaning)
    if isinstance(value, int):
        return str(value)
    if isinstance(value, float):
        return f"{value:.7g}"
    if not isinstance(value, str):
        raise _wrong(message, index, meaning, "text")
    return value


def blob(message: Message, index: int, meaning: str) -> bytes:
    value = _argument(message, index, meaning)
    if not isinstance(value, bytes):
        raise _wrong(message, index, meaning, "a blob")
    return value


def within(message: Message, index: int, meaning: str, least: int, most: int) -> int:
    value = integer(message, index, meaning)
    if not least <= value <= most:
        raise _wrong(message, index, meaning, f"from {least} to {most}")
    return value


def label(raw: str, limit: int = MAX_LABEL_CHARACTERS) -> str:
    """Somebody else's text, made safe to print on one line of a terminal or a screen."""
    return "".join(c if c.isprintable() or c in _JOINERS else " " for c in raw[:limit]).strip()


def _argument(message: Message, index: int, meaning: str) -> Value:
    if index >= len(message.args):
        raise ProtocolError(f"{message.address}: argument {index + 1} ({meaning}) is missing")
    return message.args[index]


def _wrong(message: Message, index: int, meaning: str, expected: str) -> ProtocolError:
    return ProtocolError(
        f"{message.address}: argument {index + 1} ({meaning}) must be {expected}, "
        f"not {message.args[index]!r:.40}"
    )
