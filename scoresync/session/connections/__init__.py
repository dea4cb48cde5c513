"""Links to other devices, and the externals on UDP. Every node has these."""
