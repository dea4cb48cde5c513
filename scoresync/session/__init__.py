"""Handshake, routing, log and election, as state machines given the time. No I/O."""
