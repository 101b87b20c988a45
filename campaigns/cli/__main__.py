"""`python -m campaigns.cli`, the same as `navrvm`."""

from campaigns.cli import main

raise SystemExit(main())
