"""A study's report: its tables and plots, as text, HTML, LaTeX and workbooks."""
