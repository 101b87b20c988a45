"""Measurements, plots and state files of a navigation run, whether simulated, replayed or live."""
