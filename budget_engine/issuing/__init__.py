"""Whether a certificate may be issued, and what a lab should review before it signs."""
