"""The GPS constellation, and what a receiver makes of its signals."""
