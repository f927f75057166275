"""What exists, as plain data. Nothing here loads numba or NumPy."""
