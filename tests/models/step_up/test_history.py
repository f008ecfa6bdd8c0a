from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.step_up_plain import rule_of
from models.step_up import RULES, replay
from models.step_up.simulate import simulate_market
from tests.models.step_up.markets import BASE, changed

MARKET = simulate_market(BASE, 1, step_ups=1).market
NOTCHES = range(7, 12)
PAIRS = st.one_of(st.tuples(st.sampled_from(NOTCHES), st.sampled_from(NOTCHES)), st.just((0, 0)))


@given(st.sampled_from(range(len(RULES))), st.booleans(), st.lists(PAIRS, min_size=1, max_size=6))
def test_the_replay_spans_exactly_the_steps_that_any_filling_of_the_gaps_gives(rule, steps_down, history):
    market = changed(MARKET, "provisions", rule=rule, steps_down=steps_down, trigger=9, max_steps=3)
    fewest, most = replay(market.provisions, np.array([len(history)]), np.array(history))
    fix, possible = rule_of(market, 0), {0}
    for n, pair in enumerate(history):
        pairs = [pair] if all(pair) else list(product(NOTCHES, NOTCHES))
        possible = {fix(steps, *one) for steps in possible for one in pairs}
        assert (fewest[n], most[n]) == (min(possible), max(possible))
