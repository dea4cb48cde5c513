"""One renderer a score type: (score, state, view) to a scene. No I/O."""
