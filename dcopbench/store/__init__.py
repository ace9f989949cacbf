"""The results folder: records and the plans of figures."""
