"""Driving the one-node Slurm of `slurm-local`."""

import re
import time

from helpers import ROOT, environment, execute, wait_until


class Cluster:
    def __init__(self, folder):
        self.env = environment(SLURM_CONF=f"{folder}/slurm.conf")
        self.env.pop("PYTHONPATH")

    def call(self, *line, expect=0, cwd=ROOT, **variables):
        return execute(line, expect, env=self.env | variables, cwd=cwd)

    def preempt(self):
        self.call("sbatch", "--partition=urgent", "--ntasks=4", "--output=/dev/null", "--wrap=:")

    def submit(self, config, output, **settings):
        """Return the numbers of the jobs."""
        settings = {"TASKS": 2, "TIME": 30, "PARTITION": "main"} | settings
        variables = [f"{name}={value}" for name, value in settings.items()]
        printed = self.call(
            "make", "submit", f"CONFIG={config}", f"OUTPUT={output}", *variables
        ).stdout
        return re.findall(r"job (\d+)", printed)

    def field(self, job, name):
        return re.search(rf"\b{name}=(\S+)", self.call("scontrol", "show", "job", job).stdout)[1]

    def outcome(self, job):
        """Wait for the job's end, sparing it the minutes that Slurm holds a requeued job back."""

        def has_ended():
            queue = self.call("squeue", "--noheader", "--array", "--format=%i %T %r").stdout
            for waiting in re.findall(r"(\S+) PENDING BeginTime", queue):
                time.sleep(2)  # Slurm rejects a start in the second in which it ended the last one
                self.call("scontrol", "update", f"JobId={waiting}", "StartTime=now", expect=None)
            return not re.search(rf"^{job}[ _]", queue, re.MULTILINE)

        wait_until(has_ended, pause=0.5)
        return self.field(job, "JobState")


def log_of(folder, pattern="*.log"):
    return "".join(path.read_text() for path in folder.glob(pattern))


def wait_for_sampling(folder, pattern="*.log"):
    """Until a checkpoint is there, and the kernels have had time to load."""
    wait_until(lambda: "starting on" in log_of(folder, pattern), pause=0.1)
    time.sleep(2)
