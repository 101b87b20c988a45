"""The review package: what a review board is handed."""
