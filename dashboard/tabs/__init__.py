"""What a page shows besides its live plots."""
