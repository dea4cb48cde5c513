"""The session clock and the timeline. No I/O."""
