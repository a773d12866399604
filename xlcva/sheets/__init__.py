"""Template and report workbooks."""
