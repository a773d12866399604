"""Stochastic models."""
