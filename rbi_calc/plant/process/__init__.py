"""From process samples to the conditions that a component has run under."""
