"""The Monte Carlo method of JCGM 101:2008, and the audit of the rule chosen for each series."""
