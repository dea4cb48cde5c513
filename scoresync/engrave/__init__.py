"""Graph and rules to placed marks. No I/O. Lengths are in staff spaces, with y downward.

`bar/` sets what does not depend on a line's width, once for all screens. `line/` sets the rest.
"""
