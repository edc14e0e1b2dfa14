"""Weights for dipoles whose positions and orientations are fixed."""
