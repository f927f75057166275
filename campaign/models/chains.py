"""The Markov chain for each method that the catalogue names."""

from campaign.catalogue.dynamics import CHAYES_MACHTA, SWEENY, dynamics_at
from campaign.catalogue.points import Point
from campaign.models.chayes_machta import ChayesMachta
from campaign.models.square_chain import SquareChain
from campaign.models.sweeny import Sweeny

_CHAINS: dict[str, type[SquareChain]] = {SWEENY: Sweeny, CHAYES_MACHTA: ChayesMachta}


def chain_at(point: Point) -> SquareChain:
    dynamics = dynamics_at(point)
    assert dynamics is not None
    return _CHAINS[dynamics.method](point)
