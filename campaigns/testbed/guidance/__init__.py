"""Formation guidance and control, flown on the estimates that navigation puts out."""
