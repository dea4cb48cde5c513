"""What players write on a score: marks, and how they are drawn and erased. No I/O."""
