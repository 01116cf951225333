"""Commands for staff and accounts."""
