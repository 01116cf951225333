"""What all tables share: finding the columns, asking questions, and saying how it was read."""
