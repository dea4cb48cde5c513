"""ScrollScore: a long image that moves under a playhead."""
