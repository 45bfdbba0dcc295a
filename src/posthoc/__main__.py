"""``python -m posthoc``."""

from posthoc.cli import main

main()
