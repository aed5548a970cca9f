import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dgmvp_cirq import InputError
from dgmvp_cirq.studies.store import Store
from dgmvp_cirq.studies.tasks import Finished, Task

TASKS = [Task("train", {"instance": k, "assets": ("é\n", "B")}) for k in range(3)]


def fill(path):
    with Store(path) as store:
        for task in TASKS:
            if task.name not in store.rows:
                store.append(Finished(task, [{"x": task.inputs["instance"]}]))


def test_a_name_depends_on_the_inputs_alone():
    task = Task("train", {"a": (1, 2), "b": 0.1})
    assert task.name == Task("train", {"b": 0.1, "a": [1, 2]}).name
    others = [Task("scan", task.inputs), Task("train", {"a": (1, 2), "b": 0.1 + 1e-16})]
    assert len({each.name for each in [task, *others]}) == 3


@given(st.floats(0, 1))
def test_a_store_cut_at_any_byte_keeps_its_whole_lines_and_is_only_added_to(share):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "tasks.jsonl")
        fill(path)
        whole = path.read_bytes()
        kept = whole[: int(share * len(whole))]
        path.write_bytes(kept)
        assert len(Store(path).rows) == whole[: len(kept) + 1].count(b"\n")
        fill(path)
        assert Store(path).rows == {task.name: [{"x": k}] for k, task in enumerate(TASKS)}
        assert path.read_bytes().startswith(kept)


def test_a_success_outweighs_failures_before_and_after(tmp_path):
    with Store(tmp_path / "s") as store:
        store.append(Finished(TASKS[0], error="first"))
        assert store.errors == {TASKS[0].name: "first"}
        store.append(Finished(TASKS[0], [{"x": 1}]))
        store.append(Finished(TASKS[0], error="later"))
    again = Store(tmp_path / "s")
    assert (list(again.rows), again.errors) == ([TASKS[0].name], {})


def test_lines_that_are_altered_or_foreign_are_counted_and_ignored(tmp_path):
    path = tmp_path / "s"
    fill(path)
    text = path.read_text().replace('"instance": 1', '"instance": 7') + "[]\n3\n{}\n\0\0\n"
    path.write_text(text, encoding="utf-8-sig", newline="\r\n")
    store = Store(path)
    assert (list(store.rows), store.damaged) == ([TASKS[0].name, TASKS[2].name], 4)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b'{"format": 2}\n', "format 2.*upgrade"),
        (b"Date,A\n1,2\n", "not a store"),
        ('{"format": 1}'.encode("utf-16"), "UTF-8"),
    ],
)
def test_a_newer_or_foreign_file_is_refused(tmp_path, content, message):
    (tmp_path / "s").write_bytes(content)
    with pytest.raises(InputError, match=message):
        Store(tmp_path / "s")


def test_format_1_stays_readable():
    store = Store(Path(__file__).parent.parent / "released" / "tasks-format-1.jsonl")
    assert (len(store.rows), store.damaged) == (2, 0)
    assert all(0 <= rows[0]["alpha_mean"] <= 1 for rows in store.rows.values())
