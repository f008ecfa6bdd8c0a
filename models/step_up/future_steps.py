"""The steps that each future coupon is expected to pay, on the chain that its rule calls for."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from models.fixed_income.arrays import Floats, Integers
from models.step_up.bonds import Bonds
from models.step_up.chains import Chain
from models.step_up.pricing import survival_on
from models.step_up.provisions import EACH, EITHER, MOODYS, SP, Provisions, Standing
from models.step_up.walks import Walk

_LAYERS_AT_ONCE = 256  # few enough for the processor's cache


@dataclass(frozen=True, eq=False)
class FutureSteps:
    """``chains`` are Moody's own, S&P's own and the joint one; ``fit`` gives each bond's element of them."""

    chains: tuple[Chain, Chain, Chain]
    bonds: Bonds
    fit: Integers
    provisions: Provisions
    standing: Standing
    path_dependence: bool

    @cached_property
    def expected(self) -> tuple[Floats, Floats]:
        """For each payment, the steps not yet fixed: counting none after a default, and given no default."""
        return self._expected(Walk.steps_at_once)

    def stepped_up(self) -> Floats:
        """The probability, given no default, that a payment has a step up that is not yet fixed."""
        rule = np.where(self.provisions.rule == EACH, EITHER, self.provisions.rule)
        one_step = replace(
            self.provisions, rule=rule, max_steps=np.minimum(self.provisions.max_steps, 1), min_steps=None
        )
        return replace(self, provisions=one_step)._expected(Walk.stepped_at_once)[1]

    def _expected(self, walk_at_once: Callable[[Walk], Floats]) -> tuple[Floats, Floats]:
        paid, if_alive = np.zeros((2, len(self.bonds.days)))
        rule = self.provisions.rule
        additive = (rule == EACH) & self.provisions.steps_down
        on_chain = (additive | (rule == MOODYS), additive | (rule == SP))
        by_agency = replace(self.provisions, rule=np.where(additive, EITHER, rule))
        for chain, uses in zip(self.chains, (*on_chain, ~(on_chain[0] | on_chain[1])), strict=True):
            for rows, layers, at_once in self._blocks(uses):
                walk = self._walk(chain, rows, by_agency.take(rows), layers)
                steps = walk_at_once(walk) if at_once else walk.steps_next_period()
                alive = survival_on(chain.survival, walk.fit[walk.bonds.owner], walk.bonds.days)
                payments = self.bonds.payments_of(rows)
                paid[payments] += steps
                if_alive[payments] += steps / np.where(alive > 0, alive, 1)
        return paid, if_alive

    def _remembers(self, provisions: Provisions) -> NDArray[np.bool_]:
        return provisions.path_dependent & self.path_dependence

    def _blocks(self, chosen: NDArray[np.bool_]) -> Iterator[tuple[Integers, int, bool]]:
        """Bonds that can walk together. Steps that depend on no history need only one layer."""
        provisions = self.provisions
        chosen = chosen & (provisions.step_pct > 0)
        levels = provisions.most_steps - provisions.fewest_steps
        kind = 2 * np.where(self._remembers(provisions), levels, 1) + provisions.at_once
        for code in np.unique(kind[chosen]):
            rows, (layers, at_once) = np.flatnonzero(chosen & (kind == code)), divmod(int(code), 2)
            size = _LAYERS_AT_ONCE // layers
            for start in range(0, len(rows), size):
                yield rows[start : start + size], layers, bool(at_once)

    def _walk(self, chain: Chain, rows: Integers, provisions: Provisions, layers: int) -> Walk:
        """A layer of level k holds the mass with more than k steps. One below level 0 holds that mass less
        all mass, so that the layers still add up to the expected steps, however far below 0 they start.
        """
        spread_out = (slice(None), None, None, None)
        floor, ceiling = provisions.take(spread_out).bounds(*chain.notches)
        remembers = self._remembers(provisions)[spread_out]
        level = np.arange(layers)[:, None, None] + provisions.fewest_steps[spread_out] * remembers
        keep = (remembers & (floor <= level) & (ceiling > level)).astype(np.float64)
        return Walk(
            chain,
            self.bonds.take(rows),
            self.fit[rows],
            gain=np.where(remembers, (floor > level) + (level < 0) * (keep - 1), floor),
            keep=keep,
            held=(self.standing.steps[rows][spread_out] > level).astype(np.float64) - (level < 0),
            elapsed_days=self.standing.elapsed_days[rows],
        )
