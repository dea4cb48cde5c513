"""The one kind of error that is the user's to read."""


class ScoresyncError(Exception):
    """Something wrong with input or surroundings, not a bug. The message names the cause."""
