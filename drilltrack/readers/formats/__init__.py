"""File formats. These modules turn a path into bytes, and bytes into sheets of text."""
