"""The XCVA_ functions in LibreOffice Calc.

A formula calls a Basic wrapper in the user's Standard library (`wrappers`, calls.bas). That calls
`bridge`, which runs in LibreOffice's own Python, and asks `worker`, which runs in ours.
"""
