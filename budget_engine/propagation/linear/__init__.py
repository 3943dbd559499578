"""The law of propagation of uncertainty: sources, sensitivities and terms (GUM 5)."""
