"""The letter grades of bonds, and Altman's average yield spread of each."""

from typing import Literal

Letter = Literal["AAA", "AA", "A", "BBB", "BB", "B", "CCC"]

ALTMAN_SPREADS_PCT: dict[Letter, float] = {
    "AAA": 0.47,
    "AA": 0.81,
    "A": 1.09,
    "BBB": 1.76,
    "BB": 2.99,
    "B": 4.08,
    "CCC": 7.08,
}
