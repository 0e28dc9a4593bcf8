"""The task of pass and stop bands, with the recommended minimax design."""
