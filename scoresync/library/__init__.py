"""An ensemble's pieces on this machine. A piece has editions, and its work follows it to each."""
