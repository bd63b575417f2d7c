"""The count of triggers sent and read back."""

import pytest

from assr_rig.acquisition.ledger import TriggerLedger


def test_a_code_is_redeemed_once_and_only_if_it_was_sent_lately():
    ledger = TriggerLedger()
    ledger.note_sent(128, 1.0)
    ledger.note_sent(129, 1.2)
    assert ledger.redeem(128, now_s=1.5) == 1.0
    assert ledger.redeem(128, now_s=1.6) is None
    assert ledger.redeem(200, now_s=1.7) is None
    assert ledger.redeem(129, now_s=12.0) is None
    assert (ledger.n_sent, ledger.n_received, ledger.n_wrong) == (2, 1, 3)
    assert "Of 2 triggers sent, 1 came back, and 3 other codes arrived" in ledger.warnings()[0]


def test_event_codes_are_remembered_but_not_counted():
    ledger = TriggerLedger()
    ledger.note_sent(5, 1.0)
    ledger.note_event_mark(5, 1000.5)
    assert (ledger.is_event_code(5), ledger.is_event_code(6), ledger.n_sent) == (True, False, 0)
    assert ledger.has_event_mark(5, 1030, within_samples=40)
    assert not ledger.has_event_mark(5, 1050, within_samples=40)
    assert not ledger.has_event_mark(6, 1000, within_samples=40)


@pytest.mark.parametrize(("n_lost", "warned"), [(30, False), (40, True)])
def test_two_percent_and_those_on_their_way_may_be_missing(n_lost, warned):
    ledger = TriggerLedger()
    for index in range(1000):
        ledger.note_sent(128, 0.2 * index)
        if index >= n_lost:
            ledger.count_pulse()
    assert bool(ledger.warnings()) == warned
