"""Speed and agreement, measured beside api581-engine. Run them with scripts/benchmark."""
