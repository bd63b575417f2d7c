"""Simulated listeners that differ in what the search cannot know, their scoring, and the baseline."""
