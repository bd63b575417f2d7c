"""A virtual listener and the virtual devices around it."""
