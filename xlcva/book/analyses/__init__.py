"""Analyses of a Book, each giving a Result table."""
