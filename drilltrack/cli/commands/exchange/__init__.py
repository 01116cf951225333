"""Commands for importing drill logs and bundles."""
