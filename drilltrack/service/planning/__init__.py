"""Plans, and the calendars and reminders that announce them."""
