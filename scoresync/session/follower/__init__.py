"""What runs only on a node that follows, or is looking for a primary."""
