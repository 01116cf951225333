"""The last stage: accepts each line, skips it, or asks about it."""
