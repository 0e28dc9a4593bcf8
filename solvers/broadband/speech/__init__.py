"""The task of a speech beam, with the recommended most directive design."""
