"""From the command line, study files and Hydra configs to checked values."""
