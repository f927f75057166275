"""The example campaigns, fit settings and job scripts that come with the package."""

from pathlib import Path


def packaged_folder(folder: str) -> Path:
    """`configs` or `jobs`: inside the package once installed, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / folder if (package / folder).is_dir() else package.parent / folder
