"""The methods that the tables of cohorts are made for."""

RETURN_RATE = "smolt-to-adult-return"
STOCK_RECRUIT = "stock-recruit"
