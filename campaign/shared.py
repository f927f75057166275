"""All that `analysis` may take from `campaign`, beside the catalogue. It is not public."""

from typing import TYPE_CHECKING

from campaign import __version__
from campaign.reading.document import Entry, read_document, unknown
from campaign.reading.numbers import exact_number, probability, seed_number, whole_number
from campaign.reading.text import is_checkpoint, read_text
from campaign.storage.finding import located
from campaign.terminal.command_line import Verb, option, run_command
from campaign.terminal.errors import InputError
from campaign.terminal.lazy import lazy_names
from campaign.terminal.progress import Progress
from campaign.terminal.shipped import shipped
from campaign.terminal.surroundings import Load

if TYPE_CHECKING:
    from campaign.api.arrays import checked
    from campaign.api.configurations import Configuration, drawn
    from campaign.sampling.costs import seconds_a_sample
    from campaign.statistics.estimates import PointResult
    from campaign.storage.harvest import Harvest, Sampled, read_harvest

__getattr__ = lazy_names(
    __name__,
    {
        "campaign.sampling.costs": "seconds_a_sample",
        "campaign.statistics.estimates": "PointResult",
        "campaign.storage.harvest": "Harvest Sampled read_harvest",
        "campaign.api.configurations": "Configuration drawn",
        "campaign.api.arrays": "checked",
    },
)
