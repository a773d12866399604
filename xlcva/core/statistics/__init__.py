"""Estimates from histories and samples."""
