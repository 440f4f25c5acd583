"""Pure relations in SI units. Each takes numbers, arrays or solver symbols."""
