"""What is too large for the log, and is copied beside it. Every node has these."""
