"""The domain rules. This layer uses only the standard library, with no clock, file or database."""
