"""This folder talks to the user and the shell: arguments, messages, progress and exit statuses."""
