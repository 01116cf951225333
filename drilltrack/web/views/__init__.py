"""The routes, by topic. Each module has one blueprint, named `pages`."""
