"""From requirements to a design."""
