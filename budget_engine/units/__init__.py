"""Numbers, units and amounts, as a lab writes them."""
