"""The live detector, run on a finished recording."""
