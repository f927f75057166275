"""What the ranks say to each other, beside tasks and outcomes.

worker                        master
Hello                  -->
                       <--    Campaign, or Dismissal if there is nothing to run
Ready                  -->
                       <--    Task, two ahead
Outcome, Interrupted,
Refusal or Failure     -->
                       <--    Stop
last Outcome, Farewell -->
                       <--    Dismissal
"""

from typing import NamedTuple


class Hello(NamedTuple):
    host: str
    node_bytes: float


class Ready(NamedTuple):
    """The kernels are loaded."""


class Interrupted(NamedTuple):
    reason: str


class Failure(NamedTuple):
    report: str


class Refusal(NamedTuple):
    """The campaign cannot be run, for a reason that the user can mend."""

    reason: str


class Stop(NamedTuple):
    """Hand in what is done."""


class Farewell(NamedTuple):
    """Nothing more will come from this rank."""


class Dismissal(NamedTuple):
    """Leave with the job's status: MPICH's mpiexec can lose one that only the master gives."""

    status: int
