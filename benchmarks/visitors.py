"""Ten visitors at once: how long a page takes while their solves queue, against one visitor on an idle server.

Each visitor speaks Streamlit's protocol as a browser does, polling included, so the times are the server's
own and leave out the drawing.
"""

import argparse
import asyncio
import secrets
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

import flpcore
from benchmarks.dashboard import Dashboard
from benchmarks.harness import print_table
from flpcore.case.schema import STUDY_NAMES
from flpcore.projects.archive import read_project
from flpcore.projects.project import FIRST_SCENARIO, Project
from flpcore.projects.store import Store
from flpcore.studies.registry import study

PAGES = ("Start", "Data", "Scenarios", "Solve", "Results")
READING_SECONDS, IDLE_ROUNDS, PATIENCE_SECONDS = 3, 4, 120

Times = dict[str, list[float]]


class Visitor:
    def __init__(self, connection: ClientConnection) -> None:
        self.connection = connection
        self.page = ""
        self.buttons: dict[str, str] = {}
        self.polled: list[str] = []

    async def open(self, page: str, press: str | None = None, fragment: str = "") -> float:
        """Seconds until the server has sent the whole page."""
        message, started = BackMsg(), time.monotonic()
        self.page = page
        message.rerun_script.page_name = "" if page == "Start" else page
        message.rerun_script.fragment_id = fragment
        if not fragment:
            self.polled = []
        if press:
            message.rerun_script.widget_states.widgets.add(id=self.buttons[press], trigger_value=True)
        await self.connection.send(message.SerializeToString())
        async with asyncio.timeout(PATIENCE_SECONDS):
            while self._take(ForwardMsg.FromString(await self.connection.recv(decode=False))):
                pass
        return time.monotonic() - started

    def _take(self, reply: ForwardMsg) -> bool:
        """Whether more of the page is to come."""
        kind, element = reply.WhichOneof("type"), reply.delta.new_element
        if kind == "script_finished" and reply.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            self.polled = []
            return True
        if kind == "auto_rerun" and reply.auto_rerun.fragment_id not in self.polled:
            self.polled.append(reply.auto_rerun.fragment_id)
        if element.HasField("button"):
            self.buttons[element.button.label] = element.button.id
        if element.HasField("alert") and element.alert.format == element.alert.ERROR:
            raise RuntimeError(f"{self.page} showed an error: {element.alert.body}")
        return kind != "script_finished"

    async def read(self) -> None:
        for _ in range(READING_SECONDS):
            await asyncio.sleep(1)
            for fragment in list(self.polled):
                if fragment in self.polled:
                    await self.open(self.page, fragment=fragment)


async def arrive(dashboard: Dashboard, token: str) -> Visitor:
    address = f"ws://127.0.0.1:{dashboard.port}/_stcore/stream"
    headers = {"Cookie": f"flp_visitor={token}"}
    connection = await connect(
        address, additional_headers=headers, max_size=None, proxy=None, ping_interval=None
    )
    visitor = Visitor(connection)
    await visitor.open("Solve")
    return visitor


async def browse_while_solving(visitor: Visitor, first_page: int, times: Times) -> None:
    await visitor.open("Solve", press="Solve")
    place = first_page
    while visitor.polled or place < first_page + len(PAGES):
        await visitor.read()
        page = PAGES[place % len(PAGES)]
        times[page].append(await visitor.open(page))
        place += 1


async def measure(dashboard: Dashboard, tokens: list[str]) -> tuple[Times, Times, int]:
    """Times when idle, times when busy, and the most solves seen at once."""
    idle: Times = defaultdict(list)
    busy: Times = defaultdict(list)
    alone = await arrive(dashboard, tokens[0])
    for page in PAGES * (1 + IDLE_ROUNDS):
        idle[page].append(await alone.open(page))
    visitors = [await arrive(dashboard, token) for token in tokens]
    crowd = asyncio.gather(*(browse_while_solving(v, place, busy) for place, v in enumerate(visitors)))
    most = 0
    while not crowd.done():
        most = max(most, len(dashboard.workers()))
        await asyncio.wait([crowd], timeout=0.5)
    await crowd
    # The first round loads the server's modules.
    return {page: seconds[1:] for page, seconds in idle.items()}, busy, most


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=10)
    parser.add_argument(
        "--study", choices=STUDY_NAMES, default="value", help="Whose sample each visitor solves."
    )
    parser.add_argument("--most-solves", type=int, default=2)
    options = parser.parse_args()
    case = flpcore.read_case(study(options.study).sample)
    plan = flpcore.solve(case)
    tokens = [secrets.token_hex(24) for _ in range(options.visitors)]
    with tempfile.TemporaryDirectory() as folder, Dashboard(Path(folder), options.most_solves) as dashboard:
        stores = [Store(token, dashboard.projects) for token in tokens]
        projects = [store.add(Project("Sample", case)) for store in stores]
        for number, project in enumerate(projects, start=1):
            project.remember(case, plan)
            project.change(FIRST_SCENARIO, {"demand_scale": 1 - number / (10 * len(projects))})
        idle, busy, most = asyncio.run(measure(dashboard, tokens))
        files = [store.file(project.id) for store, project in zip(stores, projects, strict=True)]
        saved = [read_project(file, file.name) for file in files]
    print_table(
        {
            "Page": page,
            "Alone, median s": f"{statistics.median(idle[page]):.2f}",
            "In the crowd, median s": f"{statistics.median(busy[page]):.2f}",
            "Slowest s": f"{max(busy[page]):.2f}",
            "Ratio of medians": f"{statistics.median(busy[page]) / statistics.median(idle[page]):.1f}",
            "Views": len(busy[page]),
        }
        for page in PAGES
    )
    solved = sum(project.result_of(project.case_of(FIRST_SCENARIO)) is not None for project in saved)
    print(f"\n{solved} of {len(saved)} solves finished and were saved; at most {most} ran at once.")


if __name__ == "__main__":
    main()
