"""The options that fill a case's gaps, shared by the commands that take a case."""

import sys
from dataclasses import replace
from typing import Annotated

import typer

from flpcore.case.case import Case
from flpcore.cli_input import pairs
from flpcore.intake.gaps import grouping, proposals
from flpcore.problems import InputError, Problem

_PANEL = "Fill the gaps"

ProposeSites = Annotated[
    int | None,
    typer.Option(metavar="N", help="Add N candidate sites at the centres of demand.", rich_help_panel=_PANEL),
]
SiteValues = Annotated[
    list[str] | None,
    typer.Option(
        "--site-value",
        metavar="NAME=VALUE",
        help="A cost or capacity of every proposed site, such as fixed_cost=50000.",
        rich_help_panel=_PANEL,
    ),
]
GroupCustomers = Annotated[
    int | None,
    typer.Option(metavar="N", help="Plan for N groups of nearby customers.", rich_help_panel=_PANEL),
]
Geocode = Annotated[
    str | None,
    typer.Option(
        metavar="PROVIDER[=URL]",
        help="Send the places not found offline to nominatim or photon: the public service, or the one at URL.",
        rich_help_panel=_PANEL,
    ),
]


def filled(
    case: Case,
    propose_sites: int | None,
    site_values: list[str] | None,
    group_customers: int | None,
    geocode: str | None,
) -> Case:
    """The case with the gaps filled that the options name. Raises `InputError`."""
    values = pairs("--site-value", site_values)
    if values and propose_sites is None:
        raise InputError([Problem("--site-value is for proposed sites.", "Add --propose-sites N.")])
    if geocode is not None:
        case = _geocoded(case, geocode)
    if propose_sites is not None:
        case = proposals.propose_sites(case, propose_sites, values)
    return case if group_customers is None else grouping.group_customers(case, group_customers)


def _geocoded(case: Case, option: str) -> Case:
    from flpcore.intake.gaps import geocoding, online

    provider, equals, address = option.partition("=")
    chosen = online.service(provider, address if equals else None)
    print(
        f"Asking {chosen.address}. {chosen.provider.title}'s policy: {chosen.provider.policy}",
        file=sys.stderr,
    )
    result = geocoding.geocode(case, chosen)
    return replace(result.case, problems=(*result.case.problems, *result.problems))
