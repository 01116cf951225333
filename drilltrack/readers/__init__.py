"""People's files and typing in: tables, dates, layouts and bundles."""
