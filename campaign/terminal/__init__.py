"""Talking to the user: arguments, messages, progress and exit statuses."""
