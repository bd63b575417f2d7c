"""Figures and PDF files."""
