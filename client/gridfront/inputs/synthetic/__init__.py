"""A year of weather, hour by hour, from its monthly means."""
