import io
import re
import shlex
from pathlib import Path

import pytest

from xlrisk import loading
from xlrisk.files import limits
from xlrisk.files.writing import write_csv
from xlrisk.sample import PRICES_FILE

MANUAL = (Path(__file__).parents[2] / "docs" / "input-files.md").read_text(encoding="utf-8")


def test_the_overview(cli):
    status, printed, warnings = cli("data", PRICES_FILE)
    assert (status, warnings) == (0, "")
    assert "10 series of prices on 1,538 dates, from 2019-01-02 to 2024-12-31" in printed
    assert re.search(r"USD +2019-01-02 +2024-12-31 +1,538 +0 +0.87742388", printed)


def test_names_stay_text_in_csv_and_come_back_as_they_were(cli, write):
    _, printed, _ = cli("data", write("date,=1+1,+A,-B,@C,D¦2024-01-15,1,2,3,4,5.5"), "--csv")
    assert printed == "date,'=1+1,'+A,'-B,'@C,D\n2024-01-15,1,2,3,4,5.5\n"
    assert cli("data", write(printed), "--csv").stdout == printed


def test_negative_numbers_stay_numbers_in_csv():
    stream = io.StringIO()
    write_csv(stream, [[-0.5, -2, float("nan"), None, "-2"]])
    assert stream.getvalue() == "-0.5,-2,,,'-2\n"


def test_a_price_below_zero_can_be_looked_at(cli, write):
    status, printed, warnings = cli("data", write("DATE,WTI¦2020-04-17,18.31¦2020-04-20,-36.98"), "--csv")
    assert status == 0
    assert "-36.98" in printed
    assert "must be above zero" in warnings


def test_every_option_reaches_the_reader(cli, write):
    path = write("Date;Ä;B¦03/04/2024;1,500;2¦04/04/2024;-1,000;3", encoding="cp850")
    options = "--date-order DMY --decimal comma --column ä --encoding cp850 --returns-as percent --csv"
    assert cli("data", path, *options.split()).stdout == "date,Ä\n2024-04-03,0.015\n2024-04-04,-0.01\n"


@pytest.mark.parametrize("example", re.findall(r"```console\n(.*?)```", MANUAL, re.DOTALL))
def test_the_manuals_examples(cli, write, tmp_path, monkeypatch, example):
    monkeypatch.chdir(tmp_path)
    for command, shown in re.findall(r"\$ (.*)\n((?:[^$].*\n)*)", example):
        program, *arguments = shlex.split(command)
        if program == "cat":
            write(shown, arguments[0])
        else:
            outcome = cli(*arguments)
            assert outcome.stderr + outcome.stdout == shown


def test_the_manual_states_the_limits():
    for limit in (limits.MAX_CELLS, limits.MAX_ROWS, limits.MAX_COLUMNS):
        assert f"{limit:,}" in MANUAL
    for limit in (limits.MAX_FILE_BYTES, loading.MAX_UNPACKED_BYTES):
        assert f"{limit // 10**6:,} MB" in MANUAL
