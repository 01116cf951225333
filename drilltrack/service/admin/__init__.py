"""Administration of the database and the server: daily jobs, mail, maintenance and the demo."""
