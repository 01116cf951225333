"""What is needed, when to hold it, and how it is announced."""
