"""Finding thresholds. Arrays in, arrays out."""
