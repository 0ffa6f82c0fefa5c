"""Files of prices, rates and yields as the market table, made by one recipe."""
