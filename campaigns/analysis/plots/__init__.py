"""The report's figures. Importing this package loads matplotlib, which takes half a second."""

from campaigns.analysis.plots.canvas import Plot
from campaigns.analysis.plots.formation import formation_plot
from campaigns.analysis.plots.time_series import comparison_plot, instance_plots

__all__ = ["Plot", "comparison_plot", "formation_plot", "instance_plots"]
