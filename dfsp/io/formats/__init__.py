"""Instance files with a fixed layout, a module for each."""
