"""Importing sheets, exchanging bundles, settling conflicts, and undoing imports."""
