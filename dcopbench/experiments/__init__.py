"""Expand a config into runs and execute them."""
