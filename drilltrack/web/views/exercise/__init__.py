"""Pages for running a drill."""
