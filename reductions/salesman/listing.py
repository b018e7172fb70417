"""The state graph of a small tour, with named states."""

from ..answers.listing import Listing
from .course import plain_course
from .instance import Instance
from .network import tour_listing
from .selection import selection_listing


def listing_of(instance: Instance) -> Listing:
    if instance.penalties is not None:
        return selection_listing(plain_course(instance), instance.cities)
    return tour_listing(plain_course(instance), instance.cities, instance.whole)
