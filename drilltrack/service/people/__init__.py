"""The staff list and accounts."""
