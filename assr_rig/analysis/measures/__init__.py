"""One module for each analysis that a protocol can ask for."""
