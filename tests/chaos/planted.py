"""Bugs to plant in the router, each with the invariants that may be first to catch it."""

from agentd.model.calls import Cause
from agentd.model.messages import Release
from agentd.router.advertiser import Advertiser
from agentd.router.chooser import Chooser
from agentd.router.flooding import Flooding
from agentd.router.reservations import Reservations
from agentd.router.router import Router
from agentd.router.signalling import Signalling
from agentd.router.source import OwnCall
from agentd.router.summaries import Summariser
from agentd.router.writer import Writer

BUGS = {}


def bug(*invariants):
    def register(plant):
        BUGS[plant.__name__] = plant, invariants
        return plant

    return register


def wrap(patch, owner, name, wrapper):
    """`wrapper` gets the true method before its arguments."""
    true = getattr(owner, name)
    patch.setattr(owner, name, lambda *arguments, **named: wrapper(true, *arguments, **named))


@bug("leaks")
def release_lost_when_a_link_falls(patch):
    def link_fell(true, self, now, link):
        signals = self._node.outbox.signals
        true(self, now, link)
        signals[:] = [one for one in signals if type(one[1]) is not Release or one[1].block]

    wrap(patch, Signalling, "link_fell", link_fell)


@bug("withdrawals")
def deposed_leader_skips_its_withdrawal(patch):
    patch.setattr(Summariser, "withdraw", lambda self, now: self.pause())


@bug("withdrawals")
def summary_of_an_earlier_life_is_never_withdrawn(patch):
    patch.setattr(Writer, "_withdraw_strays", lambda self, now: None)


@bug("agreement", "truth")
def own_advert_is_not_overtaken_after_the_clock_went_back(patch):
    patch.setattr(Writer, "_disputes", lambda self, now, flood: flood.advert.key in self._written)


@bug("agreement", "truth", "leaders")
def no_database_exchange_when_a_link_returns(patch):
    wrap(patch, Flooding, "exchange", lambda true, self, now, link: now or true(self, now, link))


@bug("truth", "leaders", "agreement")
def back_off_eats_the_last_change(patch):
    def topology_changed(true, self, now):
        if now < 10**5 or now >= self._last_reshaped + self._backoff:
            true(self, now)

    wrap(patch, Advertiser, "topology_changed", topology_changed)


@bug("leaders", "truth", "agreement")
def no_election_when_the_database_changes(patch):
    wrap(
        patch,
        Router,
        "_database_changed",
        lambda true, self, now, level, reshaped: (
            true(self, now, level, reshaped) if now < 2 * 10**6 or not reshaped else self.views.reshape()
        ),
    )


@bug("capacity")
def admission_ignores_the_true_state(patch):
    def refusal(true, *arguments):
        block = true(*arguments)
        return None if block and block.cause is Cause.BANDWIDTH else block

    wrap(patch, Reservations, "refusal", refusal)


@bug("reservations")
def bandwidth_is_not_freed_on_a_dead_link(patch):
    wrap(
        patch, Reservations, "_change", lambda true, self, now, link, change: link.up and true(self, now, link, change)
    )


@bug("outcomes")
def rerouted_call_is_forgotten_in_its_pause(patch):
    wrap(
        patch,
        OwnCall,
        "_wait_until",
        lambda true, self, deadline: (
            self._timer.clear() if self._leg is None and self._pauses else true(self, deadline)
        ),
    )


@bug("leaks")
def pending_set_ups_are_miscounted(patch):
    def release(true, self, now, leg):
        was_pending = leg in self.pending
        true(self, now, leg)
        if was_pending:
            self.pending.add(leg)

    wrap(patch, Signalling, "release", release)


@bug("quiet")
def overtaking_never_stops(patch):
    def overtake_now(true, self, now):
        true(self, now)
        self._overtake.set(self._may_overtake_at)

    wrap(patch, Writer, "_overtake_now", overtake_now)


@bug("quiet")
def refresh_comes_every_second(patch):
    def refresh(true, self, now):
        true(self, now)
        self._refresh.set(now + 10**6)

    wrap(patch, Writer, "refresh", refresh)


@bug("connects")
def other_half_of_a_split_group_is_not_tried(patch):
    wrap(patch, Chooser, "_targets", lambda true, self, view: frozenset() if self._missed else true(self, view))
