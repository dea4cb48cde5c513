"""Cooperative editing: commands, permissions, history and versions. No I/O."""
