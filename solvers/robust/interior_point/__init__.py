"""The recommended method, for pencil beams, shaped beams and hardware with few bits."""
