"""The declarations guard their values, and the reference page says what they say."""

import math
from pathlib import Path

import pytest

from cav_coordinator.errors import InputError
from cav_coordinator.parameters import DECLARATIONS, Parameters

PAGE = Path(__file__).parents[1] / "docs" / "parameters.md"


def reference_table():
    rows = ["| Name | Default | Values | Unit | Live | Meaning |", "|" + " --- |" * 6]
    for name, each in DECLARATIONS.items():
        if each.bounds:
            default, values = f"{each.default:.10g}", "{:.10g} to {:.10g}".format(*each.bounds)
            values = "0, or " * each.or_zero + values
        else:
            default = f"`{str(each.default).lower()}`"
            values = ", ".join(f"`{choice}`" for choice in each.choices or ("true", "false"))
        cells = f"`{name}`", default, values, each.unit, "yes" * each.live, each.meaning
        rows.append(f"| {' | '.join(cells)} |")
    return "\n".join(rows)


def test_the_reference_page_is_current():
    table = reference_table()
    if f"\n\n{table}\n\n" not in PAGE.read_text("utf-8"):
        pytest.fail(f"The table in docs/parameters.md should be:\n\n{table}", pytrace=False)


@pytest.mark.parametrize("name", [name for name, each in DECLARATIONS.items() if each.bounds])
def test_a_number_is_taken_up_to_its_bounds_and_no_further(name):
    declaration = DECLARATIONS[name]
    low, high = declaration.bounds
    assert [declaration.read(name, value) for value in (low, high)] == [low, high]
    for bad in (low - 0.001, high + 0.001, math.nan, math.inf, 10**400, "1", True, None):
        with pytest.raises(InputError, match=name):
            Parameters(**{name: bad})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"time_gaps": 2}, "time_gaps.*time_gap"),
        ({"solver": "pipq"}, "pipq.*piqp"),
        ({"search_width": 2.5}, "whole number"),
        ({"require_perception": 1}, "true or false"),
        ({"max_jerk": 0.4}, "max_jerk must be 0 or from 0.5 to 20 m/s³, not 0.4"),
        ({"period": 1.0, "validity": 1.1}, "validity.*period"),
    ],
)
def test_a_bad_change_names_its_cause(changes, message):
    with pytest.raises(InputError, match=message):
        Parameters().updated(changes)


def test_values_take_their_declared_type():
    changed = Parameters().updated({"solver": " OSQP ", "time_gap": 2, "search_width": 8.0})
    assert repr((changed.solver, changed.time_gap, changed.search_width)) == "('osqp', 2.0, 8)"
