"""Decisions about a result: conformity, risk and detection."""
