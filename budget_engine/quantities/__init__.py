"""Numbers, units and amounts as a lab writes them, and the unit check of a model."""
