"""From a plot's record to HoloViews, for a live page and for print."""
