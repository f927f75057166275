"""This folder holds the tools that all kernels use: bits, bit planes, vectors, compiling and
caching."""
