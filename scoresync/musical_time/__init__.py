"""Bars, marks, meters and tempos, between places in the music and positions in seconds. No I/O.

Three measures of time meet here. A *place* is a bar and a beat, and is what gets stored. *Written*
seconds are those of the score's own tempos. A *position* is the session's seconds, at the
conductor's rates.
"""
