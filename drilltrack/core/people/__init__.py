"""The staff list, the drills that each person needs, and what each account may do."""
