"""From the quotes of the Market table to curves and a model."""
