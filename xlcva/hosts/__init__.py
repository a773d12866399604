"""The spreadsheet programs that call the functions."""
