"""Puts a score on every performer's screen and keeps them all in time.

What is named here, and in `scoresync.plugin`, is public. The subpackages are internal.
"""

import os

# pygame would greet on standard output when imported.
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

__version__ = "0.1.0"

from scoresync.errors import ScoresyncError
from scoresync.net.python_api import Session, connect
from scoresync.protocol.osc import Message

__all__ = ["Message", "ScoresyncError", "Session", "__version__", "connect"]
