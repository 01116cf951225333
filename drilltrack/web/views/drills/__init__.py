"""Pages for logging and correcting drills."""
