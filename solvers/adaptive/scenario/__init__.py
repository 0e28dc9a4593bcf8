"""The adaptive page's inputs, simulation, presets and studies."""
