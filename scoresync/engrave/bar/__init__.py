"""One part of one bar, set around its columns. `cell.py` has the order of the passes."""
