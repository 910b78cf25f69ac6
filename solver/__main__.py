"""`python -m solver` is the `evoplan` command."""

import sys

from solver.cli import main

sys.exit(main())
