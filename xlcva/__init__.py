"""Counterparty credit risk in Excel."""
