"""The owner's limits of the risk categories are refused unless they can part five categories."""

import pytest

from rbi_calc import Risk


@pytest.mark.parametrize(
    "limits", [(1, 2, 3), (1, 2, 3, 4, 5), (1, 3, 2, 4), (1, 2, 2, 4), (0, 1, 2, 3)], ids=str
)
def test_limits_must_be_four_rising_positive_numbers(limits):
    with pytest.raises(ValueError, match="four rising, positive numbers"):
        Risk(df_limits=limits)
