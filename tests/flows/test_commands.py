import os
import subprocess
import sys

import pytest

from support.commands import rbi, rbi_here
from support.studies import HEADER, ROOT, ROW, append, free_port, latest, register, write


def test_a_new_users_first_commands(tmp_path):
    demo = rbi("demo", "--no-prefect", cwd=tmp_path)
    assert demo.returncode == 0
    assert demo.stderr == ""
    assert "1 rejected" in demo.stdout
    assert "rbi-demo/results/latest/report.html" in demo.stdout
    worst_first = latest(tmp_path / "rbi-demo").sort("pof", nulls_last=True, descending=True)
    assert worst_first["component_id"][9] in demo.stdout

    def printed(*arguments):
        return rbi_here(*arguments, cwd=tmp_path).stdout

    assert "nothing to compare" in printed("diff", "rbi-demo")
    later = printed("run", "rbi-demo/rbi.toml", "--no-prefect", "--as-of", "2031-01-01")
    assert "not today" in later
    first, second = sorted(path.name for path in (tmp_path / "rbi-demo/results/runs").iterdir())
    assert "time passing" in printed("diff", "rbi-demo")
    assert "earlier assessment date" in printed("diff", "rbi-demo", second, first)
    assert "Eq. 2.19" in printed("explain", "rbi-demo", "10-P-102")
    assert printed("export", "rbi-demo", "plan.xlsx", "--units", "us") == "Wrote plan.xlsx\n"
    assert "is intact" in printed("reproduce", "rbi-demo", "--run", first)


def test_init_then_check(tmp_path):
    assert rbi_here("init", tmp_path).returncode == 0
    assert "no components" in rbi_here("check", tmp_path).stderr
    names = (tmp_path / "components.csv").read_text().strip().split(",")
    values = dict(zip(HEADER.split(","), ROW.format("[bold]A").split(","), strict=True))
    append(tmp_path / "components.csv", ",".join(values.get(name, "") for name in names))
    checked = rbi_here("check", tmp_path, "--all")
    assert checked.returncode == 0
    assert "component [bold]A" in checked.stdout
    assert not (tmp_path / "results").exists()
    before = (tmp_path / "components.csv").read_bytes()
    assert [rbi_here(command, tmp_path).returncode for command in ("init", "demo")] == [1, 1]
    assert (tmp_path / "components.csv").read_bytes() == before


def test_check_shows_how_columns_were_read_and_foresees_a_refusal(tmp_path):
    checked = rbi_here(
        "check", write(tmp_path, components=register(extra="Max Temp (F)").replace(",0.1,", ",,"))
    )
    assert '"Max Temp (F)": max_temperature_c, converted from f' in checked.stdout
    assert checked.returncode == 1
    assert "components.csv, 4 rows (2, 3, 4, ...), column corrosion_rate_mm_y" in checked.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["run"], 2, "Missing argument"),
        (["run", ".", "--as-of", "2026-13-01"], 2, "--as-of"),
        (["diff", ".", "one"], 2, "two runs"),
        (["run", "nowhere"], 1, "no study at"),
        (["run", ".", "--no-prefect", "--out", "components.csv"], 1, "could not be written"),
        (["explain", ".", "A"], 1, "no published run"),
        (["notify", "."], 1, "not being served"),
        (["serve", ".", "--host", "0.0.0.0"], 1, "needs a password"),
    ],
)
def test_exit_status(tmp_path, arguments, status, message):
    uses_prefect = arguments[0] in ("notify", "serve")
    done = (rbi if uses_prefect else rbi_here)(*arguments, cwd=write(tmp_path))
    assert done.returncode == status, done.stderr
    assert message in done.stderr, done.stderr


@pytest.mark.parametrize("command", ["run", "notify", "serve"])
def test_a_configured_server_that_is_down_is_an_error(tmp_path, command):
    done = rbi(
        command,
        write(tmp_path),
        env=os.environ
        | {
            "PREFECT_API_URL": f"http://127.0.0.1:{free_port()}/api",
            "PREFECT_CLIENT_MAX_RETRIES": "0",
        },
    )
    assert done.returncode == 1
    assert "No Prefect server answers" in done.stderr


def test_help_loads_no_heavy_library():
    check = (
        "import sys, rbi_flows.cli; print({'polars', 'prefect', 'great_expectations'} & "
        "set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"


def test_the_wheel_runs_beside_a_users_own_flows_and_tasks(tmp_path):
    source = tmp_path / "source"
    source.mkdir()
    subprocess.run(
        [
            "cp",
            "-r",
            *(
                ROOT / name
                for name in ("pyproject.toml", "README.md", "rbi_calc", "schemas", "tasks", "flows")
            ),
            source,
        ],
        check=True,
    )
    uv = [sys.executable, "-m", "uv", "-q"]
    subprocess.run([*uv, "build", "--wheel", "-o", tmp_path, source], check=True)
    subprocess.run(
        [
            *uv,
            "pip",
            "install",
            "--no-deps",
            "--python",
            sys.executable,
            "--target",
            tmp_path / "site",
            *tmp_path.glob("*.whl"),
        ],
        check=True,
    )
    home = tmp_path / "home"
    for name in ("flows/__init__.py", "schemas/__init__.py", "tasks.py"):
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text("raise SystemExit('the users own module was imported')")
    script = (
        "import rbi_calc, rbi_flows.cli as cli; assert all('site' in m.__file__.split('/') for m "
        "in (cli, rbi_calc)); cli.main()"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "demo", "--offshore", "--no-prefect"],
        cwd=home,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0
    assert done.stderr == ""
    assert latest(home / "rbi-demo").height == 16
