"""Reading what people type: text in any encoding, YAML, numbers and units."""
