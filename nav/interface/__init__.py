"""Packets, their wire formats, and the queue that puts them in order."""
