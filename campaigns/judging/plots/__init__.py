"""The report's figures. These modules load matplotlib, which takes half a second."""
