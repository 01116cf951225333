"""Readers for the text of one cell: a status, a date, elements, people or a shift."""
