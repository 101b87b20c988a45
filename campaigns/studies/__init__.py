"""Many runs at once: the sweep and the audit, on one runner and one store."""
