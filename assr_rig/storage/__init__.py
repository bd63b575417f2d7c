"""Session folders and other people's recordings."""
