"""This folder presents the results: as English, tables, figures and a report."""
