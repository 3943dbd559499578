"""Planning the readings that a target U needs (Zakharov, Botsiura and Neyezhmakov 2022)."""
