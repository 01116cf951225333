"""Drill scheduling and compliance tracking for National Weather Service offices.

The stable interface is the command line, its JSON and the files in `schemas/`.
Every module below this one is internal.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
