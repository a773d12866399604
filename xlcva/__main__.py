"""`python -m xlcva`."""

from xlcva.cli import main

main()
