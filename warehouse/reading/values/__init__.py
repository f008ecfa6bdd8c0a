"""From the text of cells to values. Each reader gives a value, or a ValueError with cause and remedy."""
