"""What each office owes, and where it stands."""
