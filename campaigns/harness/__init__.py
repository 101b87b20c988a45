"""What the campaigns' tests stand on. campaigns/conftest.py offers it as fixtures."""
