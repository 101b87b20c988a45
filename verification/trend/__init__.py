"""Margins over a project's runs, which show an erosion too slow for the gate."""
