"""Results as rows of text, for the tables of the terminal, the window and the report."""
