"""Paints a chart with matplotlib. No mathtext: it is slow, and a `$` in a name would start it."""

import io
import math
import threading
import warnings
from itertools import pairwise, product
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.text import Annotation
from matplotlib.ticker import MaxNLocator, NullLocator, StrMethodFormatter

from ccfdesk.figures.charts.chart import Chart, Frame
from ccfdesk.figures.paint.colours import LIGHT, Colours
from ccfdesk.figures.paint.geometry import Box, shortened, text_width
from ccfdesk.figures.paint.svg import FONT
from ccfdesk.formats.delimited import csv_bytes
from ccfdesk.model.basics.units import power_of_ten, scientific
from ccfdesk.model.records.measures import PFD_AVG

matplotlib.rcdefaults()  # a user's matplotlibrc must not change a report
matplotlib.rcParams.update(
    {
        "font.family": FONT,
        "font.size": 8.5,
        "svg.fonttype": "none",
        "svg.hashsalt": "ccfdesk",
        "text.parse_math": False,
        "text.usetex": False,
    }
)
# The SVG keeps its text, and whatever shows it falls back on a font that has the glyph.
warnings.filterwarnings("ignore", "Glyph .* missing from font")

DRAWING = threading.Lock()  # matplotlib must be used by one thread at a time
_DASHES = ((4, 2), (1, 1.5), (6, 2, 1, 2), (2, 2), (8, 3), (4, 2, 1, 2, 1, 2))
_DPI = 100
_MARGINS = Box(left=62, top=10, right=42, bottom=40)
_NARROW = 200  # axes with less width have short captions
_FLOOR = 1e-300
_LABEL_SIZE, _KEY_SIZE, _KEY_PITCH = 11.8, 9.7, 12


class Plot:
    """One figure, repainted with each new chart. Sizes are in pixels at ordinary density."""

    def __init__(self, colours: Colours) -> None:
        self.colours = colours
        self._figure = Figure(dpi=_DPI, facecolor=colours.paper)
        self._canvas: Any = FigureCanvasAgg(self._figure)
        self._backdrop: tuple[object, object] = None, None
        axes = self._axes = self._figure.add_axes(
            (0, 0, 1, 1), facecolor=colours.paper, yscale="log"
        )
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(colours.border)
        axes.tick_params(colors=colours.muted, length=3)
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_locator(NullLocator())
        beside_y = axes.get_yaxis_transform()
        # One collection draws in a tenth of the time of as many real ticks.
        self._minor_ticks = LineCollection([], colors=colours.border, lw=0.6, transform=beside_y)
        axes.add_collection(self._minor_ticks, autolim=False)
        self._bands, self._band_scale = [], 1.0
        limits = [(4, _FLOOR), *((sil - 1, low) for sil, low in PFD_AVG.bands.items()), (-1, 10.0)]
        for (sil, low), (_, high) in pairwise(limits):
            band = Rectangle((0, low), 1, high - low, transform=beside_y, lw=0.4, zorder=0)
            band.set_edgecolor(colours.tint(colours.border, 0.6))  # for print without colour
            band.set_facecolor(colours.sil_bands[sil])
            axes.add_artist(band)
            name = f"SIL {sil}" if sil else "no SIL"
            label = axes.text(1.01, low, name, transform=beside_y, va="center")
            label.set(color=colours.muted, size=7.5)
            self._bands.append((low, high, band, label))
        (self._curve,) = axes.plot([], [], color=colours.accent, lw=1.9)
        (self._guide,) = axes.plot([], [], color=colours.link, lw=1)
        (self._limit,) = axes.plot([], [], color=colours.text, lw=1, dashes=(4, 2))
        self._limit_caption = axes.annotate(
            "", (0, 1), xytext=(0, 0), textcoords="offset points", color=colours.text, size=8
        )
        (self._point,) = axes.plot([], [], "o", color=colours.accent, mec=colours.paper, ms=8)
        self._point.set(clip_on=False, zorder=5)
        self._caption = axes.annotate(
            "", (0, 1), xytext=(0, 0), textcoords="offset points", color=colours.text, size=8
        )
        self._message = axes.text(0.5, 0.5, "", transform=axes.transAxes, ha="center", va="center")
        self._message.set(color=colours.text, size=8, zorder=6, linespacing=1.4)
        self._message.set_bbox({"fc": colours.paper, "ec": "none", "alpha": 0.85})
        self._note = axes.text(
            0, 1, "", transform=axes.transAxes, va="bottom", size=7.5, color=colours.text
        )
        self._overlaid: list[Artist] = []
        self.area = Box(0, 0, 1, 1)

    def show(self, chart: Chart, width: int, height: int, density: float = 1.0) -> None:
        axes, colours = self._axes, self.colours
        width, height = max(width, 120), max(height, 80)
        self._figure.set_dpi(_DPI * density)
        self._figure.set_size_inches(width / _DPI, height / _DPI)
        labels = ([chart.label] if chart.label else []) + [
            overlay.label for overlay in chart.overlays
        ]
        names = [shortened(label, _KEY_SIZE, False, width - 90).lstrip("_") for label in labels]
        columns = _legend_columns(names, width - 40)
        top = min(
            _MARGINS.top + _KEY_PITCH * math.ceil(len(names) / columns + (chart.note is not None)),
            height / 2,
        )
        area = self.area = Box(_MARGINS.left, top, width - _MARGINS.right, height - _MARGINS.bottom)
        axes.set_position(
            (area.left / width, 1 - area.bottom / height, area.width / width, area.height / height)
        )
        axes.set_xlabel(chart.x_label, color=colours.muted)
        axes.set_ylabel(chart.y_label, color=colours.muted)
        axes.xaxis.set_label_coords(0.5, -22 / area.height)
        fits = text_width(chart.y_label, _LABEL_SIZE) < area.height  # else it takes the margins too
        middle = 0.5 if fits else 1 - (height / 2 - top) / area.height
        axes.yaxis.set_label_coords(-44 / area.width, middle)
        end = float(chart.x[-1]) * chart.x_scale or 1.0
        axes.set_xlim(0, end)
        low, high = self._scale_y(chart)
        self._curve.set_data(chart.x * chart.x_scale, np.maximum(chart.y, low / 10))
        self._curve.set_linewidth(1.9 if chart.mean is None else 1.3)
        self._mark(chart, end, low, high)
        self._lay_over(chart, low, names, columns)
        self._note.set(text=chart.note or "", position=(-54 / area.width, 1 + 6 / area.height))
        self._message.set(text=chart.message, visible=bool(chart.message))
        level = math.log(max(float(chart.y.max()), low) / low) / math.log(high / low)
        self._message.set_y(0.2 if level > 0.5 else 0.8)
        self._mark_target(chart, end)

    @property
    def frame(self) -> Frame:
        return Frame(self.area, self._axes.get_xlim()[1], *self._axes.get_ylim())

    def rgba(self) -> tuple[bytes, int, int]:
        """The axes take ten times as long as the curves, so they are kept while they hold."""
        axes, canvas = self._axes, self._canvas
        moving = [
            *self._overlaid,
            self._curve,
            self._guide,
            self._limit,
            self._limit_caption,
            self._point,
            self._caption,
            self._note,
            self._message,
        ]
        look = (
            self.frame,
            self._figure.dpi,
            axes.get_xlabel(),
            axes.get_ylabel(),
            self._band_scale,
        )
        if look != self._backdrop[0]:
            for artist in moving:
                artist.set_animated(True)
            canvas.draw()
            self._backdrop = look, canvas.copy_from_bbox(self._figure.bbox)
        canvas.restore_region(self._backdrop[1])
        for artist in sorted(moving, key=lambda artist: artist.zorder):
            axes.draw_artist(artist)
        pixels = np.asarray(canvas.buffer_rgba())
        return pixels.tobytes(), pixels.shape[1], pixels.shape[0]

    def encoded(self, file_type: str) -> bytes:
        out = io.BytesIO()
        undated = {"Date": None} if file_type == "svg" else {}
        self._figure.savefig(out, format=file_type, dpi=3 * _DPI, metadata=undated)
        return out.getvalue()

    def _scale_y(self, chart: Chart) -> tuple[float, float]:
        """Half decades, with two labels or more. Zero lies below the axis, where the curve dips."""
        shown = np.append(chart.y, [chart.design[1] if chart.design else 0, chart.target or 0])
        shown = np.concatenate([shown, *(v for o in chart.overlays for v in (o.y, o.upper))])
        positive = shown[shown > _FLOOR] if (shown > _FLOOR).any() else np.array([1e-5, 1e-2])
        least = max(
            positive.min(),
            (chart.mean or 0) / 20,
            min(chart.y[-1], 1e-3) / 100 * (not chart.band_scale and not chart.design),
        )
        bottom = math.floor(2 * math.log10(least) - 0.2) / 2
        ceiling = max(0.1, math.log10(positive.max()) + 0.1)  # only a frequency can pass 1
        top = min(ceiling, math.ceil(2 * math.log10(positive.max()) + 0.2) / 2)
        if math.floor(top) - math.ceil(bottom) < 1:
            bottom, top = min(math.floor(bottom), -1), min(ceiling, math.ceil(top))
        decades = range(math.floor(top), math.ceil(bottom) - 1, -1)
        labelled = decades[:: math.ceil(len(decades) / max(2, self.area.height // 24))]
        self._axes.set_yticks([10.0**d for d in labelled], [power_of_ten(d) for d in labelled])
        low, high = 10.0**bottom, 10.0**top
        self._axes.set_ylim(low, high)
        minor = [m * 10.0**d for d in [*decades, decades[-1] - 1] for m in range(2, 10)]
        tick = 3 / self.area.width
        self._minor_ticks.set_segments([[(0, y), (tick, y)] for y in minor if len(decades) < 6])
        self._band_scale = scale = chart.band_scale
        for band_low, band_high, band, label in self._bands:
            band_low, band_high = (
                band_low * (scale or 1),
                band_high * (scale or 1) if band_high < 1 else 1e9,
            )
            band.set(y=band_low, height=band_high - band_low, visible=bool(scale))
            floor = max(band_low, low)
            room = math.log10(min(band_high, high) / floor) / (top - bottom) * self.area.height
            label.set(
                y=math.sqrt(floor * max(floor, min(band_high, high))),
                visible=room >= 11 and bool(scale),
            )
        return low, high

    def _lay_over(self, chart: Chart, low: float, names: list[str], columns: int) -> None:
        """Each curve has dashes of its own, so that colour is not the only cue."""
        while self._overlaid:
            self._overlaid.pop().remove()
        axes, colours = self._axes, self.colours
        inks = list(colours.kinds.values())
        for place, overlay in enumerate(chart.overlays):
            number = place if overlay.style is None else overlay.style
            x, y = np.array(overlay.x) * chart.x_scale, np.maximum(overlay.y, low / 10)
            ink, dashes = inks[number % len(inks)], _DASHES[number % len(_DASHES)]
            if len(overlay.upper):
                band = axes.fill_between(
                    x, y, overlay.upper, color=colours.accent, alpha=0.18, lw=0
                )
                self._overlaid.append(band)
            elif len(y):
                self._overlaid += axes.plot(x, y, color=ink, lw=1.3, dashes=dashes)
            else:
                self._overlaid.append(axes.axvline(x[0], color=ink, lw=1.3, dashes=dashes))
        if names:
            legend = axes.legend(
                ([self._curve] if chart.label else []) + self._overlaid,
                names,
                ncols=columns,
                loc="lower left",
                bbox_to_anchor=(-30 / self.area.width, 1),
                fontsize=7,
                frameon=False,
                labelcolor=colours.text,
                labelspacing=0.15,
                columnspacing=0.8,
                handletextpad=0.4,
                borderpad=0,
                borderaxespad=0.5,
            )
            self._overlaid.append(legend)

    def _mark(self, chart: Chart, end: float, low: float, high: float) -> None:
        self._point.set_visible(chart.design is not None)
        self._caption.set_visible(chart.design is not None)
        if chart.design is None:
            self._guide.set(data=([0, end], [max(chart.mean or 0, low / 10)] * 2), linestyle="--")
            return
        x, y = chart.design[0] * chart.x_scale, max(chart.design[1], low)
        self._guide.set(data=([x, x], [low, high]), linestyle=":")
        self._point.set_data([x], [y])
        leftward, near_floor = x > 0.55 * end, self.area.bottom - self.frame.pixel_of(x, y)[1] < 22
        self._caption.xy = (x, y)
        self._caption.set_text(
            "this design, " * (self.area.width >= _NARROW) + scientific(chart.design[1])
        )
        self._caption.set_position((-7 if leftward else 7, 7 if near_floor or leftward else -13))
        self._caption.set_horizontalalignment("right" if leftward else "left")

    def _mark_target(self, chart: Chart, end: float) -> None:
        """Its caption keeps away from the other texts: at the far end, or across the line."""
        for artist in (self._limit, self._limit_caption):
            artist.set_visible(chart.target is not None)
        if chart.target is None:
            return
        at_left = bool(chart.design) and self._caption.xy[0] > 0.4 * end
        height = self.frame.pixel_of(0, chart.target)[1]
        is_above = chart.target > chart.y[0 if at_left else -1] and height - self.area.top > 12
        is_above |= self.area.bottom - height < 16
        self._limit.set_data([0, end], [chart.target] * 2)
        full = "target" + f", {scientific(chart.target)}" * (self.area.width >= _NARROW)
        taken = [self._box_of(self._caption)] if chart.design else []
        if lines := chart.message.splitlines():
            middle = (
                self.area.x,
                self.area.bottom - self._message.get_position()[1] * self.area.height,
            )
            width = max(text_width(line, _LABEL_SIZE) for line in lines)
            taken.append(Box.around(middle, width, 1.4 * _LABEL_SIZE * len(lines) + 6))
        places = product((at_left, not at_left), (is_above, not is_above), (full, "target"))
        for left, above, text in places:
            self._limit_caption.xy = (0 if left else end, chart.target)
            self._limit_caption.set(
                text=text,
                position=(4 if left else -2, 3 if above else -10),
                ha="left" if left else "right",
            )
            box = self._box_of(self._limit_caption)
            is_inside = self.area.top - 6 <= box.top and box.bottom <= self.area.bottom + 3
            if not taken or (is_inside and not any(map(box.grown(1).overlaps, taken))):
                return
        self._limit_caption.set_visible(False)

    def _box_of(self, caption: Annotation) -> Box:
        """In pixels, without drawing it."""
        x, y = self.frame.pixel_of(*caption.xy)
        dx, dy = (points * _DPI / 72 for points in caption.get_position())
        width = text_width(caption.get_text(), _LABEL_SIZE)
        left = x + dx - width * (caption.get_horizontalalignment() == "right")
        return Box(left, y - dy - _LABEL_SIZE, left + width, y - dy + 2)


def _legend_columns(names: list[str], room: float) -> int:
    """As many as fit. The legend stands above the axes, so that it covers no curve."""
    widths = np.array([text_width(name, _KEY_SIZE) + 32 for name in names])
    fitting = (
        n for n in range(len(names), 1, -1) if sum(map(max, np.array_split(widths, n))) <= room
    )
    return next(fitting, 1)


def chart_file(chart: Chart, file_type: str, width: int = 640, height: int = 360) -> bytes:
    """`file_type` is png, svg or csv."""
    if file_type == "csv":
        return csv_bytes(chart.rows())
    with DRAWING:
        plot = Plot(LIGHT)
        plot.show(chart, width, height)
        return plot.encoded(file_type)
