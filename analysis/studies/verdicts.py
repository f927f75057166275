"""In plain words, whether a result can be quoted."""

import enum
from typing import NamedTuple

from analysis.studies.study import Comparison, Study

_ERRORS_OF_A_DISAGREEMENT = 3


class Standing(enum.Enum):
    SOUND = "sound"
    DOUBTFUL = "use with care"
    MISSING = "no estimate"


class Verdict(NamedTuple):
    standing: Standing
    reasons: list[str]

    @classmethod
    def given(cls, doubts: list[str]) -> "Verdict":
        return cls(Standing.DOUBTFUL if doubts else Standing.SOUND, doubts)

    @property
    def doubts(self) -> list[str]:
        """The reasons, unless they are those for calling a result sound."""
        return [] if self.standing is Standing.SOUND else self.reasons

    def __str__(self) -> str:
        return ": ".join(filter(None, (self.standing.value, "; ".join(self.reasons))))


def verdict_on(study: Study, row: Comparison) -> Verdict:
    finding = study.findings[row.observable]
    if row.ours is None:
        return Verdict(Standing.MISSING, [finding.why_not(row.parameter)])
    doubts, support = [*study.doubts(), *finding.doubts(row.parameter)], []
    for kind, pull in (("exact", row.pull_to_exact), ("published", row.pull_to_published)):
        if pull is not None and abs(pull) > _ERRORS_OF_A_DISAGREEMENT:
            doubts.append(f"{abs(pull):.1f} errors from the {kind} value")
        elif pull is not None:
            support.append(kind)
    if doubts:
        return Verdict(Standing.DOUBTFUL, doubts)
    agreement = f"agrees with the {' and the '.join(support)} value"
    return Verdict(Standing.SOUND, [agreement] if support else [])
