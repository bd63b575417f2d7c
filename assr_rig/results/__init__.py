"""Typed results, and their JSON form."""
