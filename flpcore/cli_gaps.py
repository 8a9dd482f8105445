"""The options that fill a case's gaps, shared by the commands that take a case."""

import sys
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated

import typer

from flpcore.case.case import Case
from flpcore.cli_options import pairs
from flpcore.problems import InputError, Problem

_option = partial(typer.Option, rich_help_panel="Fill the gaps")


@dataclass(frozen=True)
class Gaps:
    propose_sites: Annotated[
        int | None, _option(metavar="N", help="Add N candidate sites at the centres of demand.")
    ] = None
    site_value: Annotated[
        list[str] | None,
        _option(
            metavar="NAME=VALUE", help="A cost or capacity of every proposed site, such as fixed_cost=50000."
        ),
    ] = None
    group_customers: Annotated[
        int | None, _option(metavar="N", help="Plan for N groups of nearby customers.")
    ] = None
    geocode: Annotated[
        str | None,
        _option(
            metavar="PROVIDER[=URL]",
            help="Send the places not found offline to nominatim or photon: the public service, or the one at URL.",
        ),
    ] = None

    def filled(self, case: Case) -> Case:
        """The case with the gaps filled that the options name. Raises `InputError`."""
        values = dict(pairs("--site-value", self.site_value))
        if values and self.propose_sites is None:
            raise InputError([Problem("--site-value is for proposed sites.", "Add --propose-sites N.")])
        if self.geocode is not None:
            case = _geocoded(case, self.geocode)
        # Imported on use, since their libraries would add a third of a second to every command.
        if self.propose_sites is not None:
            from flpcore.intake.gaps import proposals

            case = proposals.propose_sites(case, self.propose_sites, values)
        if self.group_customers is not None:
            from flpcore.intake.gaps import grouping

            case = grouping.group_customers(case, self.group_customers)
        return case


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
