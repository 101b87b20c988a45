"""Seeded defects, to show that each requirement's criteria can fail. See docs/audit.md."""
