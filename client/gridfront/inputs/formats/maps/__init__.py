"""Named things with a place, such as a village's nodes, from GeoJSON."""
