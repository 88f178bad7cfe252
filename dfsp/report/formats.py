"""The formats of charts, kept apart so that a path can be checked without Matplotlib."""

IMAGE_FORMATS = ("png", "svg", "pdf")
GANTT_FORMATS = (*IMAGE_FORMATS, "html")
