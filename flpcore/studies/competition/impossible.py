"""Why there can be no plan. No sale is required, so only the limit on sites can clash."""

import numpy as np

from flpcore import words
from flpcore.case import arrays
from flpcore.problems import ImpossibleError, Problem
from flpcore.studies.competition.data import Contest
from flpcore.studies.shared.diagnosis import forced_clashes


def require_possible(contest: Contest) -> None:
    case, existing, most = contest.case, contest.market.sites.open_at_start, contest.market.max_sites
    reasons = forced_clashes(case) if case.periods > 1 else []
    if most is not None and existing.sum() > most:
        names = words.listing(np.array(arrays.names(case, "sites"))[existing], 20)
        message = (
            f"{words.count(int(existing.sum()), 'site is', 'sites are')} open at the start ({names}), but "
            f"max_sites allows {most}. A closing takes effect only in the next period."
        )
        remedy = f"Allow {existing.sum()} or more. To close a site, force it closed."
        reasons.append(Problem(message, remedy, "settings", None, "max_sites"))
    if reasons:
        raise ImpossibleError(reasons)
