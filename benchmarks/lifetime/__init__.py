"""The trial of twenty years: simulated plants whose truth no policy can see.

`kinds` describes the plants, and `truth` draws one. A policy (`rival`, or `by_rbi`) reads the
`records` and orders jobs, which the `crew` does. `trial` counts what comes of it.

Only `by_rbi` imports rbi, and only its public interface.
"""
