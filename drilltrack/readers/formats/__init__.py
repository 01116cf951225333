"""File formats: from a path to bytes, and from bytes to sheets of text."""
