"""What a file may say: YAML with its line numbers, the keys, and errors in them."""
