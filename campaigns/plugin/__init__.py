"""What the campaign tests stand on: their pytest options and fixtures."""
