"""Coverage factors and coverage intervals (GUM 6 and Annex G)."""
