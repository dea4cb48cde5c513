"""Sockets, mDNS and threads around a session node."""
