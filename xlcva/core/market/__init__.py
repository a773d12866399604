"""Discount and credit curves."""
