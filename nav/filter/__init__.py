"""The two-spacecraft consider Kalman filter."""
