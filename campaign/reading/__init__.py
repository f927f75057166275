"""This folder reads campaign files, and checks that they can be run."""
