"""The window on a performer's stand."""
