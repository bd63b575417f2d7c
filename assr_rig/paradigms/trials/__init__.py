"""Sounds are averaged, sweep by sweep, until enough have been accepted."""
