"""INScore's scripts and messages, read into calls."""
