"""Puts a score on every performer's screen and keeps them all in time.

The public interface is the command line and the OSC protocol. The subpackages are internal.
"""

import os

# pygame would greet on standard output when imported.
os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")

__all__ = ["__version__"]
__version__ = "0.1.0"
