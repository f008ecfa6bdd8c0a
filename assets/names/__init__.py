"""Which ids in the feeds are one company, and which companies are one group."""
