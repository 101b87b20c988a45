"""From the record of a run, whatever its source, to figures, cells, plots and its page."""
