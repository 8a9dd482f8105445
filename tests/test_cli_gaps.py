import json

import pytest
from typer.testing import CliRunner

from flpcore.cli import commands


@pytest.fixture
def customers(tmp_path):
    path = tmp_path / "customers.csv"
    path.write_text("id,x,y,demand\na,0,0,30\nb,4,0,10\nc,100,0,15\nd,108,0,5\n")
    return str(path)


def test_a_lone_customers_file_is_grouped_and_planned(customers):
    options = "--propose-sites 2 --site-value fixed_cost=50 --group-customers 2 --set transport_rate=1 --json"
    result = CliRunner().invoke(commands, ["solve", customers, *options.split(), "--set", "comparisons=off"])
    assert result.exit_code == 0, result.output
    plan = json.loads(result.stdout)
    assert plan["objective"] == pytest.approx(2 * 50 + 40 * 1 + 20 * 2)
    served = [(row["customer"], row["site"], round(row["quantity"], 6)) for row in plan["assignments"]]
    assert served == [("a", "P1", 30), ("b", "P1", 10), ("c", "P2", 15), ("d", "P2", 5)]
    assert "Grouped 4 customers into 2" in result.stderr


@pytest.mark.parametrize("options", ["--propose-sites 0", "--group-customers 0", "--site-value capacity=5"])
def test_an_unusable_option_is_bad_input(customers, options):
    result = CliRunner().invoke(commands, ["check", customers, "--json", *options.split()])
    assert result.exit_code == 2
    assert json.loads(result.stdout)["problems"][0]["severity"] == "error"
