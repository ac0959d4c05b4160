"""A case for every input column and option: a small plant, and the effect that it must show.

To add a column, add a `Case` to the module of its subject. Take the effect from docs/method/, and
not from rbi's output.
"""

import pytest

pytest.register_assert_rewrite("columns.effects")
