"""The store, its folder and its CSV views."""
