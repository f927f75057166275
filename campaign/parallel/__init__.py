"""This folder shares a campaign's tasks among MPI ranks or threads, and adds up their results."""
