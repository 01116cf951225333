"""Pages for the database and the server."""
