"""The release number. Raise it with any change that moves a figure: workers compare it."""

VERSION = "0.3.0"
