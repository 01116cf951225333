"""Commands for logging and correcting drills."""
