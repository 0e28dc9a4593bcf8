"""The broadband page."""

from dashboard.live.page import Page, TaskView
from dashboard.pages.broadband import controls, plots, sentence
from solvers.broadband.scenario.scenario import BroadbandScenario

BANDS = TaskView(
    "How many filter taps can be left out?",
    sentence.band_answer,
    sentence.band_sentence,
    {"zeros": "Zeros", "stopband_db": "Stopband", "wng_db": "White-noise gain", "ripple": "Ripple"},
    controls.BandControls,
    plots.band_plots,
)
SPEECH = TaskView(
    "How few filter taps can pick out a talker?",
    sentence.speech_answer,
    sentence.speech_sentence,
    {"multiplications": "Taps", "directivity_db": "Directivity", "wng_db": "White-noise gain"},
    controls.SpeechControls,
    plots.speech_plots,
)
PAGE = Page(
    BroadbandScenario,
    "Broadband",
    "You want short FIR filters that pick a talker out of a room, with few multiplications.",
    "teaching",
    {"bands": BANDS, "speech": SPEECH},
    class_controls=(
        *("task", "method", "mode", "sparsity", "penalty", "kept_microphones", "zeros"),
        *("look_deg", "multiplications", "wng_floor_db", "map_of", "replay_percent"),
    ),
    tabs=("design", "details", "compare", "study", "listen", "learn"),
)
