"""Speed and accuracy figures for docs/results.md. Run them with `make benchmark`."""

Row = tuple[str, float, str, str]  # name, value, unit, target
NAVRVM = ("-m", "campaigns.cli")  # the command, as arguments of this Python
