"""Cells and files in, a validated Book out, and the analyses of a Book."""
