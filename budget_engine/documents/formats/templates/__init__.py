"""The fixed typst and HTML templates. Data reaches them as values, never as markup."""
