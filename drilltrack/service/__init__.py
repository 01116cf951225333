"""One function for each thing that a user does. This layer owns the transaction and the clock."""
