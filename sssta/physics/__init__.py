"""The one forward model: the field of given elements toward given directions."""
