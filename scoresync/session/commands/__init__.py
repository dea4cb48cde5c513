"""From a message to a change in the log. For a primary, and for a follower of an iPad."""
