"""Logging drills, correcting them, and looking them up."""
