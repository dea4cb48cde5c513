"""One system, drawn at its width. `system.py` has the order of the passes."""
