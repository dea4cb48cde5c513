"""How long a peer may say nothing before it counts as lost."""

SILENCE_SECONDS = 0.6
_NEAR_SECONDS, _FAR_SECONDS = 0.012, 0.05
_LEAST_RESEND_SECONDS, _MOST_LEARNT_SECONDS = 0.2, 3.0


def tolerated_silence(
    delay: float, base: float = SILENCE_SECONDS, longest_trip: float = 0.0
) -> float:
    """A node that says nothing for longer is frozen or unplugged.

    That is `base` and two round trips. On a long link it is also the time that TCP takes to send a
    lost packet three more times, and on any link twice the worst that it has done lately.
    """
    delay = min(delay, 1.0)
    farness = min(max((delay - _NEAR_SECONDS) / (_FAR_SECONDS - _NEAR_SECONDS), 0), 1)
    resending = 7 * (_LEAST_RESEND_SECONDS + 2 * delay) * farness
    return max(base + 4 * delay + resending, min(2 * longest_trip, _MOST_LEARNT_SECONDS))
