"""The engine, one module for each paradigm, and what hosts them."""
