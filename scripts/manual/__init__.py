"""The manual's own tools. `python -m scripts.manual` makes its pictures again."""
