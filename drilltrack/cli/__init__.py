"""The command line. Each command parses its arguments, calls one service function, and prints."""
