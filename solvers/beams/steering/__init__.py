"""A finished design steered to other directions, by its phases alone."""
