"""Reading ratings: agencies, symbols, vendors' histories and transition grids."""
