"""Commands for status, rules and office settings."""
