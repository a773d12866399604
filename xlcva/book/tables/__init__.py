"""The four tables of a book: their columns, and their rows as records."""
