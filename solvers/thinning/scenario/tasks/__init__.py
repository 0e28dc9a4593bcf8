"""The page's tasks, one a file. `masked.py` is what two of them share."""
