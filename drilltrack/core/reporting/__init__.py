"""Reports on a year, half or quarter. docs/rules.md, "Period reports", is their spec."""
