"""`budget serve`: HTTP routes over the operations, and a page to work in."""
