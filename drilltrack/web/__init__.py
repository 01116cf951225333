"""The web pages. Each view reads the request, checks access, calls a service, and renders."""
