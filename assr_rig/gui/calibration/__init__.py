"""The technician's dialogs."""
