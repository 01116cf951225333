"""Help with running a drill."""
