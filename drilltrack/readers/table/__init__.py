"""What all tables share: finding the columns, asking questions, and reporting the result."""
