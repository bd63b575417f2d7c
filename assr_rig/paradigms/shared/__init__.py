"""Parts that more than one paradigm is built from."""
