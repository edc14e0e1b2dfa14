"""The limits. Each is one file here, and one line in `sssta.posing`."""
