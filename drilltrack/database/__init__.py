"""The SQLite database, with its migrations and queries. All SQL is in this package."""
