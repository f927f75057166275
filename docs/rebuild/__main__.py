"""`make results`: rewrite the marked tables and figures of the pages, and the images."""

import os
import sys

# The fits' matrices are tiny, and more threads only wait for each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from analysis.render.descriptions import notes_on
from campaign.terminal.command_line import exit_status_of
from docs.rebuild import pictures
from docs.rebuild.data import every_study
from docs.rebuild.pages import rebuilt_pages


def main() -> int:
    for path, text in rebuilt_pages().items():
        path.write_text(text, encoding="utf-8")
    pictures.write_all()
    for system_fit in every_study():
        for note in notes_on(system_fit):
            print(f"note: {system_fit.system}: {note}")
    print("rebuilt the tables and figures; check that the text of the pages still fits them")
    return 0


if __name__ == "__main__":
    sys.exit(exit_status_of(main))
