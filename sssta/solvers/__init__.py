"""Sparse weights from a matrix S and a reference p. Nothing here knows about antennas."""
