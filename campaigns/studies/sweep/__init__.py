"""T.6.1: one scenario flown many times, over a seeded sweep of its uncertainties."""
