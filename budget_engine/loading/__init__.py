"""From the files that a user wrote to a sealed budget. All reading of files happens here."""
