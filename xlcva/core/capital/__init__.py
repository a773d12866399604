"""Regulatory exposure and capital."""
