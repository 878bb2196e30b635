"""The captions in a plot, as matplotlib lays them out."""

from itertools import product

import numpy as np
from matplotlib.text import Annotation

from ccfdesk.figures.charts.chart import Chart
from ccfdesk.figures.charts.plots import Plot
from ccfdesk.figures.paint.colours import LIGHT


def test_the_captions_of_design_and_target_do_not_overprint():
    plot, x = Plot(LIGHT), np.linspace(0, 0.25, 26)
    y = 8e-4 + 1e-2 * x
    for at, factor, width in product((2, 10, 13, 15, 24), (0.6, 0.99, 1.5), (330, 450, 700)):
        chart = Chart(
            x, y, "β", "PFD", "%", 100, ("β", "PFD"), design=(x[at], y[at]), target=y[at] * factor
        )
        plot.show(chart, width, 150)
        captions = [text for text in plot._axes.texts if isinstance(text, Annotation)]
        one, other = (caption.get_window_extent() for caption in captions)
        assert all(caption.get_visible() for caption in captions)
        assert not one.overlaps(other), (at, factor, width)
