"""The one calculation for measured metal: a CML, an external loss, a floor scan or tubes.

    measurements -> series.in_order -> trend.trends -> life.with_life

A location is a `KEY` and a `cml_id`. Nothing here knows which side the metal was lost from.
"""
