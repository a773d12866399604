"""What the portfolio template and the report of a book are made of."""
