"""This folder holds exact and published values. They are only for comparison, and enter no fit."""
