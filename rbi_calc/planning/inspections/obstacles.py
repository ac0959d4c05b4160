"""What follows where no inspection gets a component under its target."""

from dataclasses import dataclass

import numpy as np

from rbi_calc.lookup.grid import Floats
from rbi_calc.planning.forecast import TARGET_HEADROOM
from rbi_calc.planning.inspections.choice import Choice, Occasion
from rbi_calc.planning.inspections.visits import Flags
from rbi_calc.probability.mechanism import Indices


@dataclass(frozen=True)
class Obstacles:
    """Why no inspection gets each component under its target. One of its flags is true."""

    mechanism: Indices  # the one with the largest DF after the best inspections
    is_clear: Flags  # nothing is in its way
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
    mechanism = _mechanism_to_blame(occasion, choice, df_as_new)
    own = mechanism, np.arange(len(mechanism))
    was_tried = (occasion.is_free & choice.is_worthwhile | occasion.by_deadline)[own]
    # A wall that is predicted to be gone gains nothing on paper, but a reading settles it.
    gains = (choice.dfs_at_best[own] < choice.dfs_before[own]) | rules.takes_metal[mechanism]
    is_small = choice.dfs_before[own] <= rules.least_df[mechanism]
    is_tight = TARGET_HEADROOM * df_as_new > occasion.target
    is_stuck_on_little = is_small & choice.is_stuck
    stays_small = _stays_small(occasion, is_stuck_on_little & is_tight)
    # Chasing a target so near the DF of a new part would take a visit every year.
    is_in_the_way = choice.is_stuck | is_tight & ~occasion.holds(choice.dfs_before)

    unexplained = is_in_the_way.copy()

    def explained_by(reason: Flags) -> Flags:
        """Return where this is the first reason that holds."""
        is_first = unexplained & reason
        unexplained[is_first] = False
        return is_first

    is_slight = explained_by(is_stuck_on_little & (stays_small | ~is_tight))
    is_not_inspectable = explained_by(~choice.is_worthwhile[own] & choice.is_stuck & ~is_small)
    is_over_when_new = explained_by(is_tight)
    needs_a_look = explained_by(was_tried & gains)
    gains_nothing = explained_by(was_tried)
    must_wait = explained_by(has_turns_left[own])
    return Obstacles(
        mechanism,
        is_clear=~is_in_the_way,
        is_slight=is_slight,
        is_fixed=is_not_inspectable | gains_nothing,
        is_over_when_new=is_over_when_new,
        needs_a_look=needs_a_look,
        must_wait=must_wait,
        is_spent=unexplained,
    )


def _stays_small(occasion: Occasion, asked: Flags) -> Flags:
    """Return which of the `asked` components have no DF over `min_df` a plan period later."""
    rules = occasion.rules
    places = np.flatnonzero(asked)
    later = occasion.damage.take(places).by_mechanism(occasion.due[places] + rules.look_ahead_days)
    stays_small = asked.copy()
    stays_small[places] = (later <= rules.least_df[:, None]).all(axis=0)
    return stays_small


def _mechanism_to_blame(occasion: Occasion, choice: Choice, df_as_new: Floats) -> Indices:
    """Return the mechanism that adds the most to each total after the best inspections.

    A DF that inspection does not lower is to blame only if it leaves the others no room.
    """
    damage = occasion.damage
    beyond_inspection = damage.total_of(np.where(choice.is_worthwhile, 0, choice.dfs_at_best))
    has_room = beyond_inspection + df_as_new < occasion.target
    is_hopeless = ~has_room & (TARGET_HEADROOM * beyond_inspection >= occasion.target)
    is_excused = np.where(choice.is_worthwhile, is_hopeless, has_room)
    return damage.largest_of(np.where(is_excused, 0, choice.dfs_at_best))
