"""Reading and editing YAML text, with the line of every key."""
