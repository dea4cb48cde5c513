"""The browser player and the console: an HTTP and WebSocket gateway beside a node."""
