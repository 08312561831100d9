"""The report for a physician, as a PDF."""
