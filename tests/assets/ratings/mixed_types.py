"""Simulated files in which each issuer's one true history is told by several types that come and go."""

from datetime import date, timedelta

import numpy as np

from assets.ratings.scales import MOODYS_SYMBOLS

HEAD = "obligor_name,agency,date,rating_type,instrument_name,rating,rating_action_class"
# Each type, with how many notches it stands below the issuer's credit.
_TYPES = {
    "Senior Unsecured,": 2,
    "LT Issuer Rating,": 1,
    "LT Corporate Family Ratings,": 0,
    "Probability of Default,": 0,
    "Long Term Rating,5% notes": -1,
}


def mixed_file(seed, issuers, events=14):
    """The lines in order of date, and the true numbers of upgrades, downgrades and defaults."""
    random, rows, truth = np.random.default_rng(seed), [], {"up": 0, "down": 0, "default": 0}
    for issuer in range(issuers):
        day, live, credit = date(2000, 1, 1), [], 0

        def act(type, rating, action, day, issuer=issuer):
            symbol = rating if isinstance(rating, str) else MOODYS_SYMBOLS[rating + _TYPES[type]]
            rows.append((day, f"I{issuer},Moody's,{day},{type},{symbol},{action}"))

        for _ in range(events):
            day += timedelta(int(random.integers(120, 700)))
            type, chance = str(random.choice(list(_TYPES))), random.random()
            if not live or chance < 0.55:
                credit = credit if live else int(random.integers(6, 11))
                act(type, *(("WR", "WO") if type in live else (credit, "NW")), day)
                live = [each for each in live if each != type] if type in live else [*live, type]
            elif chance < 0.9:
                step = 1 if credit < 3 else -1 if credit > 12 else int(random.choice([-1, 1]))
                credit += step
                truth["down" if step > 0 else "up"] += 1
                for each in live:
                    act(each, credit, "DG" if step > 0 else "UP", day)
            else:
                # One type shows the default. The others follow within weeks, each in its own way.
                truth["default"] += 1
                first, *others = random.permutation(live)
                if random.random() < 0.5:
                    act(first, "D", "DG", day)
                    act(
                        first,
                        "WR",
                        str(random.choice(["WD", "WO"])),
                        day + timedelta(int(random.integers(1, 110))),
                    )
                else:
                    act(first, "WR", "WD", day)
                for each in others:
                    act(
                        each,
                        str(random.choice(["C", "D"])),
                        "DG",
                        day + timedelta(int(random.integers(1, 20))),
                    )
                    act(
                        each,
                        "WR",
                        str(random.choice(["WD", "WO"])),
                        day + timedelta(int(random.integers(20, 110))),
                    )
                live = []
    return [line for _, line in sorted(rows)], truth
