"""Compares the monitors of random concurrent assertions with a direct reading of Annex F."""
