"""Logging and correcting drills, and looking back at them."""
