"""The rules, what they require of each office, and the status of each requirement."""
