"""The thinning page's inputs, tasks, presets and studies."""
