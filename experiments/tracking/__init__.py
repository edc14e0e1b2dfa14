"""MLflow as a view of the store, written by a process of its own."""
