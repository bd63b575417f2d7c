"""Recordings from any source: a reader for each format, then one layer that they all pass through."""
