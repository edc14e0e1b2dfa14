"""The orchestrator: settings -> grid -> Ray -> store -> tables, MLflow and the report.

Its commands are public. Nothing here is a public import.
"""
