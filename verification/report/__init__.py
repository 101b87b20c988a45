"""Showing a run to people: the HTML report and the terminal summary."""
