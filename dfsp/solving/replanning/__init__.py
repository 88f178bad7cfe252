"""Going on from an earlier plan: what stays of it, and changing no more than pays."""
