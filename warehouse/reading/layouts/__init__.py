"""The table within a sheet, and which of a feed's columns its headings mean."""
