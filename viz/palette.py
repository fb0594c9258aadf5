"""Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness."""

from matplotlib import colormaps
from matplotlib.colors import ListedColormap
from numpy import linspace

BLUE = "#0072B2"
VERMILION = "#D55E00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
YELLOW = "#F0E442"
SERIES = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)

INK = "#222222"
GREY = "#777777"
PALE = "#DDDDDD"
WASH = "#EAF2F8"

# It darkens steadily, so that it survives grey print, and stops while black marks still show on it.
RAMP = ListedColormap(colormaps["YlGnBu"](linspace(0.02, 0.72, 64)))
# Blue to white to red, for heights about zero.
DIVERGING = ListedColormap(colormaps["RdBu_r"](linspace(0.12, 0.88, 64)))
