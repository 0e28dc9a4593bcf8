"""What a page shows, as plain data: the dashboard, the report and the exports all draw from it."""
