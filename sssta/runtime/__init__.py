"""How the numerical code runs: compiled, and on one thread."""
