"""Pages for imports, exports and bundles."""
