"""Commands for the database and the server."""
