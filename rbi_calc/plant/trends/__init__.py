"""Corrosion rates with their uncertainty, from all the readings of a loop. The method is ours."""
