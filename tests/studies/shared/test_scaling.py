import numpy as np
import pytest

from flpcore.studies.shared.scaling import power_of_two, unit_for


@pytest.mark.parametrize(("size", "power"), [(0, 1), (0.3, 0.25), (5, 4), (6, 8), (1024, 1024)])
def test_the_nearest_power_of_two(size, power):
    assert power_of_two(size) == power


@pytest.mark.parametrize(
    ("values", "unit"),
    [([0, np.inf], 1), ([0.49], 0.25), ([1], 1), ([8191], 1), ([8192], 2), ([0, 1, -1e6, 1e9, np.inf], 128)],
)
def test_a_unit_changes_only_values_outside_the_harmless_range(values, unit):
    assert unit_for(np.array(values, dtype=float)) == unit
