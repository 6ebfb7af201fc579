"""The parts of fe-osm-report."""
