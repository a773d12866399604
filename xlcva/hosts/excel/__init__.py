"""The Excel add-in: its VBA, its ribbon, and the Python process that answers them."""
