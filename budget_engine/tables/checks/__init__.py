"""Second signs that the rows read are the readings meant: all of them, and no others."""
