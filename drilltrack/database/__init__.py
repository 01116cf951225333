"""The SQLite store: migrations and queries. All SQL is here."""
