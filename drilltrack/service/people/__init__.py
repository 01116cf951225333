"""Services for the staff list, personal links and accounts."""
