"""The Arraysmith window."""
