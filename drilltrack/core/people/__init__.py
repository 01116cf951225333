"""Who is on the staff, what each owes, and what each may do."""
