"""Bonds, prices, events and curves, shared by the bond families."""
