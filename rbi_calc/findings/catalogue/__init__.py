"""Every finding that rbi can raise, in a module for each subject.

A module's docstring is its heading on the manual's page of findings.
"""
