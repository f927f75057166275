"""The ranks of a run. The only importer of mpi4py.

Blocking MPI calls spin at full speed, so this module only probes and tests; callers sleep.
"""

import contextlib
import pickle
import re
import time
from pathlib import Path
from typing import Any

from campaign.terminal.errors import InputError
from campaign.terminal.launcher import is_alone, mismatch

MASTER = 0
MOST_RANKS_WITH_A_SAMPLING_MASTER = 64
_NAP_SECONDS = 0.002


def _unlink_shared_memory() -> None:
    """Once every rank has mapped it. MPICH 5 names it after the job and leaves it behind when
    killed; a requeued job has the same name, would find it, and would fail or hang as it starts."""
    with contextlib.suppress(OSError):
        maps = Path("/proc/self/maps").read_text(errors="replace")
        for name in set(re.findall(r" (/dev/shm/mpich_shm_\w+)$", maps, re.MULTILINE)):
            Path(name).unlink(missing_ok=True)


class World:
    """Without an MPI library this is a world of one rank, which sends nothing."""

    def __init__(self) -> None:
        self._sending: list[Any] = []
        self._mpi: Any = None
        self.rank, self.size, self.library = MASTER, 1, "none"
        if is_alone():
            return
        try:
            import mpi4py

            mpi4py.rc.thread_level = "funneled"
            from mpi4py import MPI
        except (ImportError, RuntimeError) as error:
            if mismatch(1):
                raise InputError(
                    f"cannot load an MPI library ({str(error).splitlines()[0]}). "
                    "Load your site's MPI module, or install the mpich wheel"
                ) from error
            return
        self._mpi, self._comm, self._status = MPI, MPI.COMM_WORLD, MPI.Status()
        self.rank, self.size = self._comm.rank, self._comm.size
        vendor, release = MPI.get_vendor()
        self.library = f"{vendor} {'.'.join(map(str, release))}"
        self._comm.Barrier()
        _unlink_shared_memory()
        if reason := mismatch(self.size):
            self.close()
            raise InputError(reason)

    @property
    def first_sampler(self) -> int:
        """In a large job the master has enough to do without sampling."""
        return MASTER if self.size <= MOST_RANKS_WITH_A_SAMPLING_MASTER else MASTER + 1

    def send(self, rank: int, message: object) -> None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        request = self._comm.Isend(data, rank)
        if not request.Test():
            self._sending.append(request)

    def poll(self) -> tuple[int, Any] | None:
        """A message and its sender, if one is waiting."""
        if self.size == 1:
            return None
        if self._sending:
            self._sending = [request for request in self._sending if not request.Test()]
        # The first probe may only pull the message in from the network.
        arrival = self._comm.Improbe(status=self._status) or self._comm.Improbe(status=self._status)
        if arrival is None:
            return None
        sender, data = self._status.source, bytearray(self._status.count)
        arrival.Recv(data)
        return sender, pickle.loads(data)

    def wait(self) -> tuple[int, Any]:
        while (arrival := self.poll()) is None:
            time.sleep(_NAP_SECONDS)
        return arrival

    @property
    def is_sending(self) -> bool:
        return bool(self._sending)

    def close(self) -> None:
        while not all(request.Test() for request in self._sending):
            time.sleep(_NAP_SECONDS)
        if self._mpi is not None:
            self._mpi.Finalize()

    def abort(self, status: int) -> None:
        """End every rank. With one rank there is nobody to end, and this returns."""
        if self.size > 1:
            time.sleep(0.2)  # lets the launcher forward what was just printed
            self._comm.Abort(status)
