"""Commands for plans, calendars and reminders."""
