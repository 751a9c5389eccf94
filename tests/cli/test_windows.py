"""What Windows and network drives do to a command. The faults are simulated on every system."""

import errno
import io
import os
import shutil
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from rich.console import Console

import rdsa
from rdsa.base import atomic, system
from rdsa.cli.running import guarded_output
from rdsa.planning.book.job import BookJob
from rdsa.planning.job import Job
from rdsa.report.console import plain, print_lines

# For each command that searches: its line, and the method that does the search.
SEARCHES = {
    "solve": ("solve --demand A=2,B=1", Job, "solve"),
    "frontier": ("frontier --demand A=2,B=1", Job, "frontier"),
    "schedule": ("schedule book.csv --run-time minutes", BookJob, "solve"),
}


@pytest.fixture(autouse=True)
def _windows(monkeypatch, save, tmp_path):
    monkeypatch.setattr(system, "IS_WINDOWS", True)
    monkeypatch.setattr(atomic, "_PAUSES_SECONDS", (0, 0))
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    save("order,product,minutes\nW1,A,30\nW2,B,20\n", "book.csv")


def refuse(*_, **__):
    raise PermissionError(errno.EACCES, "Permission denied")


@pytest.fixture
def in_excel(monkeypatch):
    """The names of the files that can be neither opened nor replaced."""
    names, opened, replace = set(), Path.open, os.replace

    def unless_held(path, action):
        return refuse if Path(path).name in names else action

    monkeypatch.setattr(Path, "open", lambda p, *a, **k: unless_held(p, opened)(p, *a, **k))
    monkeypatch.setattr(os, "replace", lambda old, new: unless_held(new, replace)(old, new))
    return names


@pytest.fixture
def during(monkeypatch):
    """Have something happen as a command's search begins, and return the command's line."""

    def arrange(command, event):
        line, owner, name = SEARCHES[command]
        search = getattr(owner, name)

        def disturbed(*arguments, **keywords):
            event()
            return search(*arguments, **keywords)

        monkeypatch.setattr(owner, name, disturbed)
        return line

    return arrange


@pytest.mark.parametrize("command", SEARCHES)
def test_an_output_that_is_open_is_found_before_the_search(cli, save, in_excel, during, command):
    in_excel.add(save("old", "plan.csv"))
    line = during(command, lambda: pytest.fail("the search began"))
    error = cli(f"{line} -o plan.csv", status=2).err
    assert "cannot write plan.csv: it is open in another program, such as Excel" in error


@pytest.mark.skipif(os.name != "nt", reason="only Windows locks an open file")
def test_a_real_lock_is_found(cli, save):
    import _winapi

    share_reading = 1
    access = _winapi.GENERIC_READ | _winapi.GENERIC_WRITE
    name = save("old", "plan.csv")
    handle = _winapi.CreateFile(name, access, share_reading, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        outcome = cli("solve --demand A=2,B=1 -o plan.csv", status=2)
    finally:
        _winapi.CloseHandle(handle)
    assert "such as Excel" in outcome.err
    assert not outcome.out


@pytest.mark.parametrize("command", SEARCHES)
def test_an_output_opened_during_the_search_gets_a_free_name(cli, save, in_excel, during, command):
    save("old", "plan.csv")
    save("older", "plan-2.csv")
    line = during(command, lambda: in_excel.add("plan.csv"))
    outcome = cli(f"{line} -o plan.csv -o plan-3.csv", status=2)
    assert "Saved as plan-4.csv instead\nWrote plan-3.csv" in outcome.err
    assert outcome.out
    in_excel.clear()
    assert Path("plan-4.csv").read_bytes() == Path("plan-3.csv").read_bytes()
    assert [Path(name).read_bytes() for name in ("plan.csv", "plan-2.csv")] == [b"old", b"older"]
    assert not list(Path().glob(".rdsa-*"))


def test_a_plan_whose_drive_has_gone_is_saved_in_a_temporary_folder(cli, during, rows_of):
    os.mkdir("drive")
    line = during("solve", lambda: os.rmdir("drive"))
    error = cli(f"{line} -o drive/plan.csv", status=2).err
    (saved,) = Path(tempfile.gettempdir()).glob("*/plan.csv")
    assert f"there is no folder drive. Saved as {saved} instead" in error
    assert Counter(row["model"] for row in rows_of(saved)) == {"A": 2, "B": 1}


def test_a_plan_that_can_be_saved_nowhere_is_still_printed(cli, monkeypatch):
    monkeypatch.setattr(os, "replace", refuse)
    outcome = cli("solve --demand A=2,B=1 -o plan.csv --json", status=2)
    assert outcome.err == "Error: cannot write plan.csv: Permission denied\n"
    assert sorted(outcome.json["sequence"]) == ["A", "A", "B"]


def test_a_virus_scanners_brief_hold_is_waited_out(cli, monkeypatch):
    attempts = iter([refuse, refuse, os.replace])
    monkeypatch.setattr(os, "replace", lambda old, new: next(attempts)(old, new))
    cli("solve --demand A=2,B=1 -o plan.csv")
    assert len(rdsa.files.read_plan("plan.csv")) == 3


def test_a_drive_without_modes_or_file_numbers_takes_a_plan(cli, save, monkeypatch):
    stat = Path.stat

    def unnumbered(path, **options):
        mode, _, *rest = stat(path, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(Path, "stat", unnumbered)
    monkeypatch.setattr(shutil, "copymode", refuse)
    save("model,qty\nA,2\n")
    line = "solve table.csv -o"
    assert "would overwrite an input" in cli(line, "table.csv", status=2).err
    cli(line, save("old", "plan.csv"))
    assert rdsa.files.read_plan("plan.csv") == ["A", "A"]


def test_a_name_that_windows_bars_is_found_before_the_search(cli, during):
    line = during("solve", lambda: pytest.fail("the search began"))
    assert "Windows allows no : in" in cli(f"{line} -o plan-06:00.csv", status=2).err


def test_an_input_that_is_held_says_so(cli, in_excel):
    in_excel.add("demand.csv")
    assert "open in another program" in cli("solve examples/demand.csv", status=2).err


def test_a_windows_path_in_saved_settings_gets_a_hint(cli, save):
    save('version = 1\nchangeovers = "C:\\plans\\costs.csv"\n', "line.toml")
    assert "write / in the place of each \\" in cli("solve - --line line.toml", status=2).err


def test_a_closed_pipe_ends_the_command_quietly(monkeypatch, capsys):
    with open("out.txt", "w", encoding="utf-8") as out, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        with pytest.raises(SystemExit, match="1"), guarded_output():
            raise OSError(errno.EINVAL, "Invalid argument")
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("code_page", "shown"), [("cp1252", "A ×2 1–3"), ("cp949", "A ×2 1-3"), ("cp437", "A x2 1-3")]
)
def test_only_the_signs_that_a_code_page_lacks_are_replaced(monkeypatch, code_page, shown):
    pipe = io.TextIOWrapper(io.BytesIO(), code_page, "backslashreplace")
    monkeypatch.setattr(sys, "stdout", pipe)
    print_lines(Console(), [plain("A ×2 1–3")])
    assert pipe.buffer.getvalue().decode(code_page).strip() == shown


def test_a_suggested_command_has_the_quotes_of_windows(cli):
    told = cli("design", "a=1,2", "b=1,2", "-o", "my runs.csv").err
    assert 'rdsa analyze "my runs.csv"' in told
