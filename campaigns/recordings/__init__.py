"""A source: files, replayed as packets."""
