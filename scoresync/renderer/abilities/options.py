"""Options, which `/Control/SetOptions` and the console set."""

from typing import Protocol

from scoresync.protocol.osc import Message, Value
from scoresync.renderer.guard import GuardedRenderer, sendable

OptionFields = tuple[tuple[str, int, int], ...]


class HasOptions(Protocol):
    default_options: tuple[Value, ...]
    option_fields: OptionFields
    """For the console: the name, least and most of each option."""

    def options(self, request: Message) -> tuple[Value, ...] | None:
        """Those that the request sets. Raises ProtocolError to refuse it."""
        ...


def default_options(renderer: GuardedRenderer | None) -> tuple[Value, ...]:
    if renderer and (able := renderer.ability(HasOptions)):
        return renderer.or_else(lambda: tuple(able.default_options), ())
    return ()


def option_fields(renderer: GuardedRenderer) -> OptionFields:
    if able := renderer.ability(HasOptions):
        return renderer.or_else(
            lambda: tuple((str(name), int(a), int(b)) for name, a, b in able.option_fields), ()
        )
    return ()


def options_set_by(renderer: GuardedRenderer, request: Message) -> tuple[Value, ...] | None:
    """None if the score has no options. An opus.xml may claim some for any type."""
    if (able := renderer.ability(HasOptions)) is None:
        return request.args if renderer.score.has_options else None

    def read() -> tuple[Value, ...] | None:
        options = able.options(request)
        return None if options is None else sendable(Message("/", tuple(options))).args

    return renderer.attempt(read)
