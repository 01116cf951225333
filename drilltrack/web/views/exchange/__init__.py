"""Pages for uploading drill logs and bundles."""
