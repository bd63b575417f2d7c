"""Tests, fits and intervals, on arrays."""
