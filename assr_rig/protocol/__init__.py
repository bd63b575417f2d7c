"""A protocol is data: its schema, its loader and its checks."""
