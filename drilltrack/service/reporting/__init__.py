"""Reports on a year, half or quarter."""
