"""The face of both stages. This folder is installed as the package `percgeom`."""
