"""Objects as scene nodes, and their maps from space to time."""
