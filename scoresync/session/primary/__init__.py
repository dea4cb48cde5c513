"""What runs only on the node that leads."""
