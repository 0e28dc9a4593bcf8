"""What both tasks share, from the array's set-up to the figures of a set of FIR filters."""
