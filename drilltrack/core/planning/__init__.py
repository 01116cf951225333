"""Which drills an office needs, when to hold them, and how to announce them."""
