"""One night in words and charts, for the report and for the page."""
