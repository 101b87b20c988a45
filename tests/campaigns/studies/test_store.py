import datetime
import os

import numpy as np
import pytest

from campaigns.judging.tally import Figure
from campaigns.studies import store
from campaigns.studies.store import Store


def test_a_value_comes_back_with_the_time_that_it_was_made(tmp_path):
    Store(tmp_path).put("a", {"figure": Figure(np.float64(1.5), "m"), "rows": np.eye(2)})
    value, made = Store(tmp_path).get("a")
    assert value["figure"] == Figure(1.5, "m")
    assert (value["rows"] == np.eye(2)).all()
    assert 0 <= (datetime.datetime.now(datetime.UTC) - made).total_seconds() < 600


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:-1], lambda data: data.replace(b"1111", b"1112"), lambda data: b""],
)
def test_a_damaged_file_is_not_used(tmp_path, damage):
    Store(tmp_path).put("a", "1111")
    (path,) = tmp_path.iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert Store(tmp_path).get("a") is None


def test_a_file_under_another_key_is_not_used(tmp_path):
    Store(tmp_path).put("a", 1)
    (tmp_path / "a.kept").rename(tmp_path / "b.kept")
    assert Store(tmp_path).get("b") is None


def test_a_file_cannot_have_a_function_called(tmp_path):
    class Call:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    Store(tmp_path).put("a", Call())
    assert Store(tmp_path).get("a") is None
    assert not (tmp_path / "made").exists()


def test_beyond_the_limit_what_was_used_longest_ago_goes(tmp_path):
    kept = Store(tmp_path, limit=3900)
    for age, name in enumerate("abc"):
        kept.put(name, bytes(1000))
        os.utime(tmp_path / f"{name}.kept", (age, age))
    kept.get("a")
    kept.put("d", bytes(1000))
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["a", "c", "d"]


def test_nothing_is_kept_after_the_code_was_edited(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "read_code_digest", lambda: "edited")
    Store(tmp_path).put("a", 1)
    assert Store(tmp_path).get("a") is None
