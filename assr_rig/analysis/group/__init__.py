"""Tables and statistics across subjects."""
