"""What `verify` prints and saves. The physics is in `sssta.checks`."""
