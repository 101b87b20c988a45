"""Physical models: time, frames, attitude, forces, ephemerides and signals."""
