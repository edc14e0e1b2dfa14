"""One module for each command: `main(arguments)` returns the exit status."""
