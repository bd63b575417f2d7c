"""Offline measures of whole recordings."""
