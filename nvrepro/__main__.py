"""`python -m nvrepro`."""

from nvrepro.cli.main import main

raise SystemExit(main())
