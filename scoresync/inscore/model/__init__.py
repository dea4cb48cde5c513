"""What an augmented score holds, and one run of changes to it."""
