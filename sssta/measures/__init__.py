"""The one scorer, for the methods, the checks and the views."""
