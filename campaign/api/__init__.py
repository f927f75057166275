"""What `import campaign` offers."""
