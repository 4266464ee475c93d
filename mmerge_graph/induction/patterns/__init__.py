"""The search for a pattern in short strings: dates, codes, prices, addresses."""
