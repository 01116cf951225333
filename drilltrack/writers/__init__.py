"""Results out: workbook, calendar, CSV, JSON, bundle, e-mail and drill kit."""
