"""Results in words, shared by the terminal, the pages, the workbook and email."""
