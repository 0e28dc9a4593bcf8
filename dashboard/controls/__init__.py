"""The sidebar's controls, derived from a scenario's inputs."""
