"""The state of a set of components on the assessment date, which every method starts from."""
