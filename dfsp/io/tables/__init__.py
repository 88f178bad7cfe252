"""Tables as planners keep them: CSV, workbooks and DataFrames."""
