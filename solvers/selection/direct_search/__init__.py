"""The recommended method, a search over subsets with a proof where one is affordable."""
