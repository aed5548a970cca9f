"""One study in one folder: plan its tasks, run those that are missing, write what is known."""

import json
import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import asdict
from pathlib import Path

from dgmvp_cirq.files import write_atomically
from dgmvp_cirq.market import MarketData
from dgmvp_cirq.provenance import versions
from dgmvp_cirq.report.tables import markdown_table, markdown_text
from dgmvp_cirq.studies.baskets import Baskets
from dgmvp_cirq.studies.design import Design
from dgmvp_cirq.studies.figures import draw_figures, figure_names
from dgmvp_cirq.studies.plans import PLANS
from dgmvp_cirq.studies.runners import Results
from dgmvp_cirq.studies.statistics import Point, gather_points, scaling_fits
from dgmvp_cirq.studies.store import Store
from dgmvp_cirq.studies.tables import summary_tables
from dgmvp_cirq.studies.tasks import Record, Task

FORMAT = 1
STORE = "tasks.jsonl"
_DATA_KEYS = ("assets", "observations", "covariance_of", "start", "end", "sources")


def study_files(name: str, folder: Path) -> list[Path]:
    """Every file that the study may write."""
    figures = [f"{figure}.png" for figure in figure_names(name)]
    return [folder / file for file in (STORE, f"{name}.json", f"{name}.md", *figures)]


class Study:
    """Several studies may share a folder, and then share the tasks that they have in common."""

    def __init__(
        self, name: str, design: Design, market: MarketData, seed: int, folder: Path
    ) -> None:
        self.name, self.design, self.folder = name, design, folder
        self.store = Store(folder / STORE)
        self._baskets = Baskets(market, seed, design.instances)
        self._plan = list(PLANS[name](design, self._baskets))
        self.tasks = list({task.name: task for _, task in self._plan}.values())

    def missing(self) -> list[Task]:
        """The tasks without a result, failed ones included."""
        return [task for task in self.tasks if task.name not in self.store.rows]

    def run(
        self,
        runner: Callable[[Sequence[Task]], Results],
        seconds: float = math.inf,
        progress: Callable[[int, int], None] = lambda *_: None,
    ) -> None:
        """Each result is stored as it arrives, so any interruption loses only running tasks."""
        missing, deadline, done = self.missing(), time.monotonic() + seconds, 0
        if not missing or not seconds:
            return
        with self.store, closing(runner(missing)) as results:
            for finished in results:
                if finished:
                    self.store.append(finished)
                    done += 1
                progress(done, len(missing))
                if finished is None and time.monotonic() > deadline:
                    break

    def points(self) -> list[Point]:
        """The results so far. A point's rows are in the order of their instances."""
        rows = self.store.rows
        return gather_points(
            ({"kind": task.kind, **labels}, rows[task.name])
            for labels, task in self._plan
            if task.name in rows
        )

    def write(self) -> Record:
        """Write the summary, tables and figures of the results so far; return the summary."""
        store, baskets, points = self.store, self._baskets, self.points()
        done = [task.name for task in self.tasks if task.name in store.rows]
        errors = Counter(store.errors[t.name] for t in self.tasks if t.name in store.errors)
        data = baskets.market.to_dict()
        summary: Record = {
            "format": FORMAT,
            "study": self.name,
            "design": asdict(self.design),
            "seed": baskets.seed,
            "data": {key: data[key] for key in _DATA_KEYS},
            "tasks": {"total": len(self.tasks), "done": len(done), "failed": errors.total()},
            "errors": dict(errors),
            "cpu_seconds": round(sum(store.seconds[name] for name in done), 3),
            "points": [point.to_dict() for point in points],
            "fits": scaling_fits(points, self.design),
            "warm_starts": baskets.warm_starts,
            "notes": [*baskets.notes, *self._store_notes(done)],
            "versions": versions(),
        }
        write_atomically(self.folder / f"{self.name}.json", json.dumps(summary, indent=1) + "\n")
        figures = dict(draw_figures(self.name, points, self.design)) if points else {}
        for name, picture in figures.items():
            write_atomically(self.folder / f"{name}.png", picture)
        parts = [
            f"<!-- format {FORMAT} -->\n# {self.name}",
            markdown_text(f"{baskets.market.summary()}: {', '.join(baskets.market.assets)}."),
            f"{len(done):,} of {len(self.tasks):,} tasks are done. ± is one standard error.",
            *(markdown_text(f"Note: {note}.") for note in summary["notes"]),
            *(f"![{name}]({name}.png)" for name in figures),
            *map(markdown_table, summary_tables(summary)),
        ]
        write_atomically(self.folder / f"{self.name}.md", "\n\n".join(parts) + "\n")
        return summary

    def _store_notes(self, done: list[str]) -> list[str]:
        notes = []
        if self.store.damaged:
            notes.append(f"{STORE} has {self.store.damaged:,} unreadable lines, which are ignored")
        others = {self.store.versions[name] for name in done} - {self.store.version}
        if others:
            notes.append(
                f"some results come from version {', '.join(sorted(others))}; "
                "a new --out folder computes them afresh"
            )
        return notes
