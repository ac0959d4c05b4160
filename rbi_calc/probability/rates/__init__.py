"""Corrosion rates from process data, Annex 2.B."""
