"""An ABR in the window: its stacks, its tables, and the correction of its marks."""
