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
    """By component. Each has one of the flags, or none if nothing is in its way."""

    mechanism: Indices  # the one with the largest DF after the best inspections
    is_clear: Flags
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
    damage = occasion.damage
    at_best = choice.dfs_at_best
    # A DF that inspection does not lower is to blame only if it leaves the others no room.
    beyond_inspection = damage.total_of(np.where(choice.is_worthwhile, 0, at_best))
    has_room = beyond_inspection + df_as_new < occasion.target
    is_hopeless = ~has_room & (ROOM * beyond_inspection >= occasion.target)
    is_excused = np.where(choice.is_worthwhile, is_hopeless, has_room)
    mechanism = damage.largest_of(np.where(is_excused, 0, at_best))
    own = mechanism, np.arange(len(mechanism))
    was_tried = (occasion.is_free & choice.is_worthwhile | occasion.by_deadline)[own]
    # A wall that is predicted to be gone gains nothing on paper, but a reading settles it.
    gains = (at_best[own] < choice.dfs_before[own]) | rules.takes_metal[mechanism]
    is_slight = choice.dfs_before[own] <= rules.least_df[mechanism]
    is_tight = ROOM * df_as_new > occasion.target
    later = damage.by_mechanism(occasion.due + rules.look_ahead_days)
    stays_slight = (later <= rules.least_df[:, None]).all(axis=0)
    reasons = [
        is_slight & choice.is_stuck & (stays_slight | ~is_tight),
        ~choice.is_worthwhile[own] & choice.is_stuck & ~is_slight,
        is_tight,
        was_tried & gains,
        was_tried,
        has_turns_left[own],
    ]
    # Chasing a target so near the DF of a new part would take a visit every year.
    is_in_the_way = choice.is_stuck | is_tight & ~occasion.holds(choice.dfs_before)
    first = np.where(is_in_the_way, np.select(reasons, range(len(reasons)), len(reasons)), -1)
    return Obstacles(
        mechanism,
        is_clear=first < 0,
        is_slight=first == 0,
        is_fixed=(first == 1) | (first == 4),
        is_over_when_new=first == 2,
        needs_a_look=first == 3,
        must_wait=first == 5,
        is_spent=first == 6,
    )
