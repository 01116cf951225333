"""The shipped rule packs and office directory, and their loader."""
