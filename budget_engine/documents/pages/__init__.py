"""The parts of a report and of a certificate, as blocks that any format can render."""
