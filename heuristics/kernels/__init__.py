"""Solutions laid out for kernels, the operations on a line, and a module for each kind of line."""
