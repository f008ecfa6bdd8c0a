"""What the user holds or is owed, in money: expected loss, its movement and stresses, and the tail."""

FAMILY = "portfolio"
