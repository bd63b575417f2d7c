"""Every stimulus seeks its own threshold while the others play."""
