"""The page of a session, while it runs and afterwards."""
