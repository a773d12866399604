"""Scenarios, values along paths, collateral and exposure profiles."""
