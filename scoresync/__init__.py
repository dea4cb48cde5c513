"""Puts a score on every performer's screen and keeps them all in time.

The public interface is the command line and the OSC protocol. The subpackages are internal.
"""

__all__ = ["__version__"]
__version__ = "0.1.0"
