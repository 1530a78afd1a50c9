"""The sizes and colours of figures. Lengths are in inches, and marks and lines in points.

They were chosen by eye, for a figure that is as wide as a page's text. None changes a number.
"""

# --- All figures ---

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
BLUE, ORANGE, GREEN = COLOURS[:3]
#: Greys, from those that are to be read to those that only lie behind the data.
REFERENCE_GREY, CAPTION_GREY, ZERO_GREY, BACKGROUND_GREY = "0.25", "0.3", "0.8", "0.92"

#: A figure of one panel.
WIDTH, HEIGHT = 6.4, 3.8
#: A file is sharp enough to print, and a notebook's picture fits its cell.
FILE_DPI, NOTEBOOK_DPI = 160, 100
#: Data have the widest lines, then exact values, fits, and the line at zero.
DATA_LINE, REFERENCE_LINE, FIT_LINE, ZERO_LINE = 1.2, 1.0, 0.8, 0.6
MARKER = 4
CAPTION_FONT = 8
#: A result's bars and bands reach this many standard deviations to each side.
BAR_SIGMAS = 2

# --- Levels ---

#: The figure that has D(E) above and the series below.
SERIES_FIGURE = 7.2, 7.4
#: The series' panel is this many times as high as that of its residuals.
SERIES_OVER_RESIDUALS = 2.4
#: A caption starts this part of the width from the left, and has this many letters to a line.
CAPTION_INDENT, CAPTION_COLUMNS = 0.02, 112
BAND_OPACITY = 0.3
#: Exact levels of less weight than this would be too short to see.
LEAST_DRAWN_WEIGHT = 1e-3
#: The energy axis reaches this many 1/τ past the outermost levels, to show their whole peaks,
#: and at least this part of the distance between them.
MARGIN_IN_WIDTHS, MARGIN_SHARE = 6, 0.1

#: The areas of the dots of a series and of its residuals, of which there are hundreds.
SERIES_DOT, RESIDUAL_DOT = 7, 5
#: A mean of very few shots says nothing to the eye. If its error is over this, it is drawn faintly.
CLEAR_ERROR = 0.15
FAINT_OPACITY = 0.18
#: The series' legend starts at this height of its panel, where no point lies.
SERIES_LEGEND_HEIGHT = 0.95
#: The residuals' axis shows at least so many standard deviations, and this many times the largest.
LEAST_RESIDUAL_RANGE, RESIDUAL_HEADROOM = 3.5, 1.1
#: A measured phase within this angle of an axis counts as a real or an imaginary part.
PHASE_ROUNDING = 1e-3

# --- Temperature, dynamics and response ---

#: The most panels in a figure, beyond which none could be read.
MOST_PANELS = 12
PANELS_IN_A_ROW = 3
PANEL_WIDTH, PANEL_HEIGHT = 3.6, 2.8
#: A broadened line's half-width, and the room beyond the outermost lines, as parts of their span.
LINE_WIDTH_SHARE, FREQUENCY_MARGIN_SHARE = 0.015, 1 / 8
#: That gives about ten points to a half-width.
FREQUENCY_POINTS = 800

# --- Studies ---

STUDY_MARKERS = "osD^vPX"
STUDY_MARKER, BAR_CAP = 4.5, 2
#: The length of the dash that marks a reference value which has no neighbour to be joined to.
REFERENCE_DASH = 12
#: A panel, and the room beside and under the panels. Words under an axis take more than numbers.
STUDY_PANEL_WIDTH, STUDY_PANEL_HEIGHT = 2.6, 2.5
ROOM_BESIDE, ROOM_FOR_NUMBERS, ROOM_FOR_WORDS = 1.0, 1.2, 1.7
#: Lines are shifted sideways by this many points from one to the next, so that their bars do not
#: hide each other, but by no more than the second number from the first to the last.
SHIFT_POINTS, WIDEST_SHIFT_POINTS = 4.0, 18.0
#: On an axis of words, the lines spread over this part of the distance between two words.
CATEGORY_SPREAD = 0.6
#: The crosses for points with no value are staggered over this part of a panel's height.
CROSS_STAGGER = 0.036
#: The letters to a line of a label: upright or under a tick, as wide as a panel, and as a figure.
SHORT_LABEL, PANEL_LABEL, LONG_LABEL = 24, 28, 60
LINES_IN_A_LABEL = 3
#: Tick labels are slanted by this many degrees if they take more letters than an axis has room for.
SLANT = 35
LETTERS_UNDER_A_PANEL, LETTERS_UNDER_A_FIGURE = 24, 56
#: A logarithmic axis that spans more than this factor has a power of ten to label.
DECADE_SPAN = 9
#: Around zero, such an axis is linear over this many decades' length.
LINEAR_STRETCH = 0.5
#: Swept values label the axis if no two are closer than this part of its length.
LEAST_TICK_SHARE = 1 / 6
MOST_IN_LEGEND = 24
#: A legend has this many letters to an inch, and its sample of a line takes so many.
LEGEND_LETTERS_PER_INCH, LEGEND_HANDLE_LETTERS = 13, 6
LEGEND_ROW_HEIGHT = 0.2
