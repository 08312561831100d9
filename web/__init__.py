"""A night as people see it: the report, the pages and the exports."""
