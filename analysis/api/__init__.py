"""This folder holds what `import analysis` offers: `fit`, `threshold`, and what they return."""
