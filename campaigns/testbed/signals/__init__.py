"""The GPS and Galileo constellations, and what a receiver makes of their signals."""
