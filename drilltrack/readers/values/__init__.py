"""What the text of one cell means: whether held, a date, elements or people."""
