"""Scheduling: what is needed, which needs can share a drill, and when to hold it."""
