"""How far the score's cues have been sent, which a node must know if it is to take over."""


class CueProgress:
    def __init__(self, session_time: float) -> None:
        self.until = session_time

    def advance_to(self, session_time: float) -> None:
        self.until = max(self.until, session_time)

    def restart_at(self, session_time: float) -> None:
        self.until = session_time
