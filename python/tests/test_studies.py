"""Each study's function against its command."""

import inspect
import io
import pickle
import re
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pandas as pd
import pytest

import truebid
from support import PROJECT, assert_same_tables, command, contents

STUDIES = [
    (
        "run duck-noisy --days 3 --seed 7 --rules lmp+mw,pab --set market.window=2 --rulebook typical",
        {
            "days": np.int64(3),
            "seed": 7,
            "rules": ["lmp+mw", "pab"],
            "set": {"market.window": 2},
            "rulebook": "typical",
        },
    ),
    (
        "respond price-taker --agent G3 --search adder=-10..10:0.5 --stance price-taker",
        {"agent": "G3", "search": {"adder": (-10, 10, 0.5)}, "stance": "price-taker"},
    ),
    (
        "respond ramp-withholding --agent G2 --try adder=1:0:2,ramp_share=0.5",
        {"agent": "G2", "try_": truebid.Bid(adder=[1, 0, 2], ramp_share=0.5)},
    ),
    ("screen price-taker --agents G2,G3 --budget 30", {"agents": ["G2", "G3"], "budget": 30}),
    (
        "tournament example-1 --seats G2 --entrants markup,bandit --days 3 --warm-up 4 --repetitions 2",
        {"seats": "G2", "entrants": "markup,bandit", "days": 3, "warm_up": 4, "repetitions": 2},
    ),
    (
        "equilibrium price-taker --agents G2,G3 --search adder=0..10:1 --tolerance 0.5",
        {"agents": ("G2", "G3"), "search": "adder=0..10:1", "tolerance": 0.5},
    ),
    ("verify example-2 --candidates 40", {"candidates": 40}),
    (
        "sweep duck-3 --vary forecast.sigma=0,0.03 --vary market.window=2,one-shot --days 2",
        {"vary": {"forecast.sigma": np.array([0, 0.03]), "market.window": [2, "one-shot"]}, "days": 2},
    ),
]


@pytest.mark.parametrize(("line", "keywords"), STUDIES, ids=[line.split()[0] for line, _ in STUDIES])
def test_a_study_gives_the_commands_folder_and_numbers(line, keywords, tmp_path):
    study, scenario, *_ = line.split()
    assert command(*line.split(), "--out", tmp_path / "command").returncode == 0
    result = getattr(truebid, study)(scenario, **keywords)
    result.save(tmp_path / "python")
    assert contents(tmp_path / "python") == contents(tmp_path / "command")
    assert_same_tables(truebid.load(tmp_path / "command"), result)
    for table in result.tables:
        numbers = result[table].select_dtypes("number").astype(float)
        written = pd.read_csv(tmp_path / "command" / f"{table}.csv")
        np.testing.assert_array_equal(numbers, written[numbers.columns].astype(float))


@pytest.mark.parametrize("study", sorted({line.split()[0] for line, _ in STUDIES}))
def test_every_flag_is_a_documented_keyword(study):
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", command(study, "--help").stdout, re.MULTILINE)) - {"help"}
    function = getattr(truebid, study)
    keywords = set(inspect.signature(function).parameters)
    only_in_python = {"scenario", "strategies", "executor", "shards", "progress"}
    assert {keyword.rstrip("_").replace("_", "-") for keyword in keywords - only_in_python} == flags
    assert keywords <= set(re.findall(r"^    (\w+): ", function.__doc__, re.MULTILINE))


def test_columns_have_their_types_and_names_stay_as_written():
    names = ["007", "NA", "=1+1", 'Zü,"x"']
    market = {"demand": {"mw": [5, 8]}, "generator": [{"name": name, "capacity_mw": 10, "cost": 5} for name in names]}
    profits = truebid.run(market, rules="tlmp,pab").profits
    assert profits["generator"].unique().tolist() == names
    assert (profits["day"].dtype, profits["profit"].dtype) == (np.int64, np.float64)
    assert pd.api.types.is_string_dtype(profits["rule"])
    assert profits.loc[profits["loc"].isna(), "rule"].unique().tolist() == ["pab"]


def test_random_markets_need_no_scenario():
    result = truebid.verify(random=2, claims="theorem-4")
    assert (result.verdicts["verdict"].tolist(), result.violated) == (["holds"], False)


@pytest.mark.parametrize("folder", sorted(PROJECT.glob("tests/released/*/whole/*")), ids=lambda folder: folder.name)
def test_a_released_folder_loads_whole(folder):
    result = truebid.load(folder)
    assert sorted(result.tables) == sorted(path.stem for path in folder.glob("*.csv"))
    for table in result.tables:
        assert result[table].shape == pd.read_csv(folder / f"{table}.csv").shape
    assert "<svg" in result.report_html() or result.command == "verify"


def test_parquet_copies_keep_their_types_and_never_outlive_their_result(tmp_path):
    result = truebid.run("example-2", rules="tlmp,pab")
    result.profits["profit"] = 0.5
    result.save(tmp_path, parquet=True)
    loaded = truebid.load(tmp_path)
    assert loaded.profits["profit"].ne(0.5).all() and not loaded.files
    for table in loaded.tables:
        pd.testing.assert_frame_equal(pd.read_parquet(tmp_path / f"{table}.parquet"), loaded[table])
    with pytest.raises(truebid.InputError, match="already holds a result"):
        result.save(tmp_path)
    assert command("run", "example-1", "--out", tmp_path, "--overwrite").returncode == 0
    assert not list(tmp_path.glob("*.parquet"))


def test_shards_merge_to_the_whole(tmp_path):
    shards = [truebid.run("duck-noisy", days=70, log="days", out=tmp_path / f"{i}", shard=(i, 2)) for i in [1, 2]]
    assert "shard 2/2" in shards[1].headline and not shards[1].tables
    assert_same_tables(truebid.merge([tmp_path / "2", tmp_path / "1"]), truebid.run("duck-noisy", days=70, log="days"))


def test_a_result_never_reads_the_tables_of_the_study_that_replaced_it(tmp_path):
    first = truebid.run("example-1", out=tmp_path)
    second = truebid.run("example-2", out=tmp_path, overwrite=True)
    assert second.market["uplift"].tolist() == [250, 0]
    with pytest.raises(truebid.InputError, match="since replaced"):
        first["market"]


def test_a_result_shows_itself_and_pickles():
    market = truebid.Scenario.from_dict(
        {"demand": {"mw": [5, 8]}, "generator": [{"name": '"><b>', "capacity_mw": 10, "cost": 5}]}, name="<i>"
    )
    result = truebid.run(market)
    assert result.headline in repr(result) and "profits" in dir(result)
    shown = result._repr_html_()
    assert "&lt;svg" in shown and set(re.findall(r"<(\w+)", shown)) == {"p", "iframe"}
    assert result.manifest["seed"] == 1
    assert_same_tables(pickle.loads(pickle.dumps(result)), result)
    with pytest.raises(AttributeError, match=r"no table leaderboard\. Use one of: buses"):
        _ = result.leaderboard


@pytest.mark.parametrize(
    ("line", "keywords"),
    [
        ("run duck-4", {}),
        ("run duck-3 --rules tlpm", {"rules": "tlpm"}),
        ("run duck-3 --set market.windw=2", {"set": {"market.windw": 2}}),
        ("respond duck-3 --agent nobody", {"agent": "nobody"}),
    ],
)
def test_bad_input_raises_the_commands_message(line, keywords, tmp_path):
    study, scenario, *_ = line.split()
    with pytest.raises(truebid.InputError) as raised:
        getattr(truebid, study)(scenario, **keywords)
    refused = command(*line.split(), cwd=tmp_path)
    assert (refused.returncode, refused.stderr) == (2, f"error: {raised.value}\n")


@pytest.mark.parametrize(
    "keywords",
    [
        {"days": 1.5},
        {"days": -1},
        {"days": 0},
        {"days": True},
        {"days": float("nan")},
        {"log": "all"},
        {"seed": -1},
        {"solver": "highs"},
        {"threads": 0},
        {"rules": []},
        {"rules": [3]},
        {"resume": True},
        {"shards": 2},
        {"executor": 2},
        {"progress": True},
        {"strategies": ["markup"]},
        {"rulebook": {"offers": {"cap": 10}}},
    ],
    ids=str,
)
def test_a_bad_keyword_is_refused_by_name(keywords):
    with pytest.raises(truebid.InputError, match=next(iter(keywords))):
        truebid.run("example-1", **keywords)


def test_a_warning_comes_once_at_the_callers_line():
    market = {"demand": {"mw": [5]}, "generator": [{"name": "G", "capacity_mw": 10, "cost": 6000}]}
    with pytest.warns(truebid.TruebidWarning) as caught:
        result = truebid.run(truebid.Scenario.load(market))
    texts = [str(warning.message) for warning in caught]
    assert "above shortage_price" in texts[0] and texts[1:] == result.warnings != []
    assert {warning.filename for warning in caught} == {__file__}


class Enough(Exception):
    pass


def test_other_threads_run_while_a_study_reports_progress():
    fractions, ticks = [], []
    done = threading.Event()

    def tick():
        while not done.wait(0.001):
            ticks.append(None)

    def progress(fraction):
        fractions.append((fraction, len(ticks)))
        if len(fractions) == 6:
            raise Enough

    threading.Thread(target=tick).start()
    try:
        with pytest.raises(Enough):
            truebid.run("five-zones", days=10**6, log="days", threads=1, progress=progress)
    finally:
        done.set()
    assert fractions == sorted(fractions) and 0 < fractions[-1][0] < 1
    # With the GIL held between callbacks, there would be about one tick for each.
    assert fractions[-1][1] - fractions[0][1] > 30


def test_a_terminal_gets_a_bar_unless_quiet(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    class Slow(truebid.Strategy):
        def bid(self, morning):
            time.sleep(0.1)
            return truebid.Bid()

    monkeypatch.setattr("truebid._listener._DELAY_SECONDS", 0)
    for quiet in [False, True]:
        monkeypatch.setattr(sys, "stderr", terminal := Terminal())
        truebid.run("example-1", rules="lmp", days=4, strategies={"G2": Slow}, quiet=quiet)
        assert bool(re.search(r" [1-9]\d*%", terminal.getvalue())) != quiet


def test_ctrl_c_stops_a_study_and_keeps_its_checkpoint(tmp_path):
    script = """
import truebid
try:
    truebid.run("five-zones", days=10**6, log="days", threads=1, out="out", progress=lambda _: print(flush=True))
except KeyboardInterrupt as stopped:
    print(*stopped.__notes__)
"""
    with subprocess.Popen([sys.executable, "-c", script], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            said, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 0 and "--resume" in said


def test_the_command_starts_without_pandas():
    probe = "import sys, truebid.__main__; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", probe], check=False).returncode == 0
    assert command("--version").stdout == f"truebid {truebid.__version__}\n"
