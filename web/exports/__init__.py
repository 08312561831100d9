"""Nights for a physician: PDF, EDF+, CSV and FHIR."""
