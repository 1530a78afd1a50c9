"""Tables and plots of results."""

from cirqcool.report.plots import draw_spectrum, save_spectrum

__all__ = ["draw_spectrum", "save_spectrum"]
