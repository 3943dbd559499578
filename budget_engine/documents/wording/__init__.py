"""The sentences, table cells and numerals that several formats share."""
