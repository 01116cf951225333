"""Reports on a year, half or quarter. The spec is "Period reports" in docs/rules.md."""
