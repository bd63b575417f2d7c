"""One module for each file format. A reader only reports what its file says."""
