"""Pages for plans, calendars and reminders."""
