"""Whether an array survives being built: tolerances, a frequency band, and real wires."""
