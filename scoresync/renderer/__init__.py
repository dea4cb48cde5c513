"""What a type of score is given, and what it may offer. No I/O."""
