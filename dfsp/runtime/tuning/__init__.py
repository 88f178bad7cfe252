"""Every tuning constant, with its meaning. They change how well a method does, never its truth."""
