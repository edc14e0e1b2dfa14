"""Decisions, the scoreboard and the words for them. Nothing here prints."""
