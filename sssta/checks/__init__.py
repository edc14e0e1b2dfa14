"""Whether an array survives being built: tolerances, a band, a scan, and real wires.

Each check makes another `Antenna` of the one model, and hands it to the one scorer.
"""
