"""Readers for what people upload or type: tables, dates, drill logs and bundles."""
