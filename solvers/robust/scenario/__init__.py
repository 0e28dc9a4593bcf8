"""The robust page's inputs, presets, advice and studies."""
