"""What follows where no inspection gets a component under its target."""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.forecast import ROOM
from rbi_calc.planning.inspections.choice import Choice, Occasion
from rbi_calc.planning.inspections.visits import Flags
from rbi_calc.probability.mechanism import Indices


@dataclass(frozen=True)
class Obstacles:
    """By component. Each that is stuck has one of the flags, and the others have none."""

    mechanism: Indices  # the one with the largest DF after the best inspections
    is_slight: Flags  # no DF is worth inspecting: the risk is in the consequence
    is_fixed: Flags  # no inspection lowers this DF
    is_over_when_new: Flags  # a new part would hardly do better
    needs_a_look: Flags  # the best inspection comes first, although it will not be enough
    must_wait: Flags  # it was inspected less than the gap ago
    is_spent: Flags  # it has had `max_inspections`


def obstacles(
    occasion: Occasion, choice: Choice, df_as_new: Floats, has_turns_left: Flags
) -> Obstacles:
    """Return why each stuck component is so. `has_turns_left` is as [mechanism, component]."""
    rules = occasion.rules
    mechanism = occasion.damage.largest_of(choice.dfs_at_best)
    own = mechanism, np.arange(len(mechanism))
    was_tried = (occasion.is_free & choice.is_worthwhile | occasion.by_deadline)[own]
    # A wall that is predicted to be gone gains nothing on paper, but a reading settles it.
    gains = (choice.dfs_at_best[own] < choice.dfs_before[own]) | rules.takes_metal[mechanism]
    is_slight = choice.dfs_before[own] <= rules.least_df[mechanism]
    reasons = [
        is_slight,
        ~choice.is_worthwhile[own],
        ROOM * df_as_new > occasion.target,
        was_tried & gains,
        was_tried,
        has_turns_left[own],
    ]
    first = np.where(choice.is_stuck, np.select(reasons, range(len(reasons)), len(reasons)), -1)
    return Obstacles(
        mechanism,
        is_slight=first == 0,
        is_fixed=(first == 1) | (first == 4),
        is_over_when_new=first == 2,
        needs_a_look=first == 3,
        must_wait=first == 5,
        is_spent=first == 6,
    )
