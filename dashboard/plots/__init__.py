"""One chart for every plot of every page."""
