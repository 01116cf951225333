"""The built-in rule packs and office directory, and the code that loads and checks them."""
