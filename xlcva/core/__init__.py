"""Numbers only: no cells, files, pandas or xlwings."""
