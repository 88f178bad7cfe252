"""`python -m dfsp`."""

from dfsp.cli import main

main()
