"""Many runs at once: the sweep, the search and the audit, on one runner and one store."""
