"""The rules of the domain. Standard library only; no clock, file or database."""
