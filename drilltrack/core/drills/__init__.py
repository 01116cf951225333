"""What logging a drill leads to: its receipt and its actions."""
