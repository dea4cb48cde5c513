"""The state of a session, and the ordered log that changes it."""
