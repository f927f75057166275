"""`python -m campaign`: the verbs of the sampling stage alone."""

import sys

from campaign.command_line import run_command
from campaign.commands.arguments import SAMPLING


def main() -> int:
    return run_command("percgeom-campaign", SAMPLING)


if __name__ == "__main__":
    sys.exit(main())
