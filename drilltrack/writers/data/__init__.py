"""Results for other programs: JSON, CSV, bundles and calendars."""
