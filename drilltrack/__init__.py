"""Drill scheduling and compliance tracking for National Weather Service offices.

The stable interface is the command line, its JSON and the files in `schemas/`.
Every module below this one is internal.
"""

#: The first number is the release. Releases 1 and 2 both reported 0.1.0.
__version__ = "3.0.0"
__all__ = ["__version__"]
