"""The broadband page's inputs, tasks, presets and studies."""
