"""Pages for staff and accounts."""
