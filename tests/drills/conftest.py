"""The fixtures for using the pages, since a cell is cleared only there."""

from tests.web.conftest import app, site, visit

__all__ = ["app", "site", "visit"]
