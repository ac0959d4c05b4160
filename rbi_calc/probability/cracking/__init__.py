"""Internal stress corrosion cracking, Annex 2.C."""
