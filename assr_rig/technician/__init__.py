"""Calibration, the timing check, the daily check and the doctor. No Qt here: two front ends share these."""
