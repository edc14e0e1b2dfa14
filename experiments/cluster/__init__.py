"""Running designs: in the driver, or through a process that talks to Ray."""
