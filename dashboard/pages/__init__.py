"""What each page shows, by its name in the address."""

from dashboard.pages import adaptive, broadband, robust, selection, thinning

LAYOUTS = {
    "selection": selection.LAYOUT,
    "broadband": broadband.LAYOUT,
    "robust": robust.LAYOUT,
    "adaptive": adaptive.LAYOUT,
    "thinning": thinning.LAYOUT,
}
