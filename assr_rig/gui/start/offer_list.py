"""The tests to choose from, by what they are for."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from assr_rig.gui.entry_list import Entry

if TYPE_CHECKING:
    from assr_rig.workflows.offer import Offer

_HEADINGS = {
    "screening": "Screening: pass or refer",
    "air": "Thresholds by air",
    "bone": "Thresholds by bone",
    "brainstem": "Auditory brainstem response",
    "research": "Research and other protocols",
}


def offer_entries(offers: "Sequence[Offer]", *, research: bool) -> list[Entry]:
    """The hearing tests, or else the others. Those that suit the patient come first."""
    entries = []
    for purpose, heading in _HEADINGS.items():
        own = [offer for offer in offers if offer.purpose == purpose]
        if own and (purpose == "research") == research:
            entries.append(Entry(heading))
            entries += [_entry(offer, offers) for offer in sorted(own, key=_order)]
    return entries


def _order(offer: "Offer") -> tuple[bool, int]:
    """A variant's name is longer than that of the test which it varies."""
    return offer.unsuitable is not None, len(offer.protocol) if offer.purpose != "research" else 0


def _entry(offer: "Offer", offers: "Sequence[Offer]") -> Entry:
    details = []
    shares_title = sum(other.title == offer.title for other in offers) > 1
    if shares_title or offer.purpose == "research":
        details.append(Path(offer.protocol).name)
    if offer.unsuitable:
        details.append("Not for this age")
    return Entry(offer.title, " · ".join(details), offer.protocol, dimmed=offer.unsuitable is not None)


def first_choice(offers: "Sequence[Offer]", wanted: str) -> "Offer":
    """The test that was last chosen, unless it does not suit this patient and another hearing test does."""
    last = next((offer for offer in offers if offer.protocol == wanted), None)
    if last and not last.unsuitable:
        return last
    suitable = [offer for offer in offers if offer.purpose == "air" and not offer.unsuitable]
    return min(suitable, key=_order, default=last or offers[0])
