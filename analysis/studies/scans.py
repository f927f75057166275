"""Systems that differ only in p."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from analysis.means.data import System
from analysis.studies.study import Study


class Scan(NamedTuple):
    system: System  # with no p
    studies: list[Study]  # by rising p

    @property
    def note(self) -> str:
        first, last = (self.studies[end].system.p for end in (0, -1))
        return (
            f"{self.system} is scanned at {len(self.studies)} values of p, from {first:g} to "
            f"{last:g}; `percgeom threshold` finds its critical point"
        )


def scans_among(studies: Sequence[Study]) -> list[Scan]:
    members = defaultdict(list)
    for study in studies:
        if study.dataset.is_in_a_scan:
            members[study.system._replace(p=None)].append(study)
    return [Scan(*item) for item in members.items()]
