"""The sentences, table cells and figures that several formats share."""
