"""What is kept in the data folder, and the threads that keep it."""
