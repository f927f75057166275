"""Driving the several MPI hosts of `hosts-local`."""

import contextlib
import os
import signal

import pytest
from helpers import MPIEXEC, PERCGEOM, ROOT, Job, environment, execute

SCRIPT = ROOT / "tests" / "hosts-local"


class Hosts:
    """Hosts node1 to nodeN, with one rank on each. Skips the test if they cannot be made."""

    def __init__(self, folder, count=3):
        self.env = environment(SHARED=str(folder), MPIEXEC=MPIEXEC, LIMIT="600")
        self.count = count

    def __enter__(self):
        made = self.call("up", self.count, expect=None)
        if made.returncode:
            self.call("down")
            pytest.skip(f"several hosts need root and network namespaces: {made.stderr.strip()}")
        return self

    def __exit__(self, *_):
        self.call("down")

    def call(self, *arguments, expect=0):
        return execute([SCRIPT, *arguments], expect, env=self.env)

    def job(self, config, output, *options, program=PERCGEOM):
        line = [SCRIPT, "run", 1, *program, "run", config, "--output", output, *options]
        return Job(config, output, line=list(map(str, line)), env=self.env)

    def signal(self, host, number):
        for pid in self.call("ranks", host, expect=None).stdout.split():
            with contextlib.suppress(ProcessLookupError):
                os.kill(int(pid), number)

    def freeze(self, host):
        self.signal(host, signal.SIGSTOP)

    def thaw(self, host):
        self.signal(host, signal.SIGCONT)
