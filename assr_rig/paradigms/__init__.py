"""One folder for each paradigm, and the registry through which the rest of the product finds them."""
