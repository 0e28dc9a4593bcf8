"""The broadband page's inputs: those that both tasks share, and each task's own."""
