"""`python -m scbf_safety.cli` is the `scbf` command."""

import sys

from scbf_safety.cli.main import main

sys.exit(main())
