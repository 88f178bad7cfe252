"""The formats of charts, kept apart so that a path can be checked without Matplotlib."""

IMAGE_FORMATS = ("png", "svg", "pdf")
FLOOR_FORMATS = ("html",)
GANTT_FORMATS = (*IMAGE_FORMATS, "html")
