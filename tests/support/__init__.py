"""Stand-ins for the world outside the product."""
