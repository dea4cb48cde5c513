"""The size of the next piece of a transfer, on a link that also carries the clock.

The receiver asks for one piece at a time, and sizes it to take only a few milliseconds of the
link. So no queue builds up in front of a command, and a ping sent between pieces meets none.
"""

from scoresync.protocol import sync
from scoresync.timing.estimator import ClockEstimator

_SMALLEST_PIECE = 4096
_PIECE_SECONDS = 0.02


class PieceSize:
    def __init__(self, estimator: ClockEstimator) -> None:
        self._estimator = estimator
        self.size = 4 * _SMALLEST_PIECE

    def took(self, seconds: float, *, is_awaited: bool = False) -> None:
        """`is_awaited` if the screen is blank without it, when haste matters more than a queue."""
        # The quicker pings are those that met no piece. A long link lies idle for a round trip
        # between pieces, so there they are measured in those.
        round_trip = self._estimator.round_trip(0.2)
        allowed = max(_PIECE_SECONDS, round_trip * (3 if is_awaited else 0.5))
        factor = 1.5 if seconds - round_trip < allowed else 0.6
        self.size = min(max(int(self.size * factor), _SMALLEST_PIECE), sync.MAX_PIECE_BYTES)
