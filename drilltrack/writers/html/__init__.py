"""Self-contained pages to print."""
