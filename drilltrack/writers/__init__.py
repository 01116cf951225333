"""Writers for the output: workbooks, calendars, CSV, JSON, bundles, email and printable pages."""
