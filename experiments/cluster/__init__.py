"""Ray: the session, the runner and the janitor."""
