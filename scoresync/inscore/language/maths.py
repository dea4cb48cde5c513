"""A script's arithmetic, on lists of values."""

import math
import operator
from collections.abc import Callable

from scoresync.inscore.language.calls import Arg, Args, Misfit, text_of

MAX_TEXT = 512 * 1024
_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
}
COMPARISONS: dict[str, Callable[[float, float], bool]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def combined(sign: str, left: Args, right: Args) -> Args:
    """A single value goes with each item of a list."""
    if len(left) == 1 or len(right) == 1:
        return tuple(_one(sign, a, b) for a in left for b in right)
    if len(left) != len(right):
        raise Misfit(f"{sign} cannot join lists of {len(left)} and {len(right)} values")
    return tuple(_one(sign, a, b) for a, b in zip(left, right, strict=True))


def holds(sign: str, left: Args, right: Args) -> bool:
    if sign in ("==", "!="):
        return (left == right) == (sign == "==")
    return COMPARISONS[sign](sum(map(size_of, left)), sum(map(size_of, right)))


def size_of(value: Arg) -> float:
    """A string counts by its length."""
    return value if isinstance(value, int | float) else len(value)


def _one(sign: str, left: Arg, right: Arg) -> Arg:
    if not (isinstance(left, int | float) and isinstance(right, int | float)):
        if sign != "+":
            raise Misfit(f"{sign} needs numbers")
        if len(joined := text_of(left) + text_of(right)) > MAX_TEXT:
            raise Misfit(f"a string may have at most {MAX_TEXT} characters")
        return joined
    if sign in "/%" and not right:
        raise Misfit("division by zero")
    result = _OPERATORS[sign](left, right)
    if not abs(result) < 1e18:
        raise Misfit("the result is too large")
    return int(result) if isinstance(left, int) and isinstance(right, int) else float(result)
