"""Rendering happens on workers, while the event loop is in the middle of some user's document."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from bokeh.document import Document
from bokeh.io.doc import patch_curdoc

from dashboard.plots.model import Axis, Plot, image, trace
from dashboard.plots.render import templates
from dashboard.plots.style import LIGHT


def test_a_worker_leaves_the_current_users_document_alone(monkeypatch):
    monkeypatch.setattr(templates, "_FRAMES", {})
    users = Document()
    layers = [image((0, 1), (0, 1), np.eye(2)), trace("line", "paper", "A", [0, 1], [0, 1])]
    plot = Plot("Map", Axis("x"), Axis("y"), layers, colour=Axis("dB", (0, 1)))
    theme = users.theme
    with patch_curdoc(users), ThreadPoolExecutor() as workers:
        workers.submit(templates.render_templates, plot, LIGHT).result()
    assert templates._FRAMES
    assert users.theme is theme and not users.session_destroyed_callbacks
