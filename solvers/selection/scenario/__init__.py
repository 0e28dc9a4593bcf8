"""The selection page's inputs, presets and studies."""
