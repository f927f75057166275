"""This folder holds the functions that `import campaign` offers, and the checks
on their arguments."""
