"""How a drill is run: procedures, messages and timelines."""
