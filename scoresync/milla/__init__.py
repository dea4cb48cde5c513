"""MILLA, the language of the formatting rules: parse, match, explain. No I/O."""
