"""`python -m campaign`: the verbs of the sampling stage alone."""

import sys

from campaign.commands.arguments import SAMPLING
from campaign.terminal.command_line import run_command


def main() -> int:
    return run_command("percgeom-campaign", SAMPLING)


if __name__ == "__main__":
    sys.exit(main())
