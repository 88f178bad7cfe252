"""Goals in order: each is minimised among the plans that are no worse in those before it."""
