"""The terminal as a view of a study."""
