"""The built-in types of score, each a renderer. No I/O."""
