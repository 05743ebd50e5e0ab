"""`python -m ssc_gomp` is the `ssc-gomp` command."""

from .cli import main

raise SystemExit(main())
