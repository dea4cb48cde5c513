"""Canvas: a tree of objects that a patch draws, live."""
