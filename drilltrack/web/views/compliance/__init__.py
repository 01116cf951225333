"""Pages for status, rules and office settings."""
