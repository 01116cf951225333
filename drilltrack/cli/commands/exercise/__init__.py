"""Commands for running a drill."""
