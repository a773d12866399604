"""Trades, their cash flows and today's values."""
