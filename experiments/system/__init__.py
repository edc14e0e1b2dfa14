"""What every layer needs of the operating system: signals, faults and whole files."""
