"""Commands for imports, exports and bundles."""
