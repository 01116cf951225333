"""The rules for merging records from sheets and bundles, undoing imports, and purging."""
