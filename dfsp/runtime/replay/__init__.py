"""A plant's timing rule as kernels, for the search and `exact` alike. See docs/kernels.md."""
