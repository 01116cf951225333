"""The commands, by topic. `cli/main.py` lists them."""
