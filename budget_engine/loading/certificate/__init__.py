"""What a certificate says beside its figures."""
