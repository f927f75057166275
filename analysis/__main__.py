"""`python -m analysis`: the verbs of the analysis stage alone."""

import sys

from analysis.commands.arguments import ANALYSIS
from campaign.terminal.command_line import run_command


def main() -> int:
    return run_command("percgeom-analysis", ANALYSIS)


if __name__ == "__main__":
    sys.exit(main())
