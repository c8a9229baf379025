import csv
import io
import json
import os
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from math import factorial

import pytest
import sympy as sp

from symimp.cli.main import run


@pytest.fixture
def derive(capsys):
    def call(*arguments, status=0):
        code = run(["derive", *map(str, arguments)])
        captured = capsys.readouterr()
        assert code == status, captured.err
        return captured.err if status else captured.out

    return call


def test_json_has_the_documented_shape(derive):
    data = json.loads(derive("x1**beta*x2**lambda", "--format", "json"))
    assert (data["format"], data["agents"], data["parameters"]) == (1, ["x1", "x2"], ["beta", "lambda"])
    assert data["assumptions"] == ["beta > 0", "lambda > 0"]
    assert data["check"]["holds"] and data["check"]["points"] and data["check"]["tolerance"] > 0
    first = data["psi_raw"][0]
    assert (first["agent"], first["kind"], first["value"], first["error"]) == ("x1", "closed", None, None)
    assert sp.parse_expr(first["expr"]) == 1 / (sp.Symbol("lambda") + 1)


def test_general_json_stands_alone(derive):
    (entry,) = json.loads(derive("prod(x[i]**alpha[i], i=1..n)", "--format", "json"))["psi"]
    alpha = sp.IndexedBase("alpha")
    found = sp.parse_expr(entry["expr"]).subs({"n": 2, "i": 1}).doit()
    assert entry["kind"] == "general"
    assert found.subs({alpha[1]: 1, alpha[2]: 2}) == sp.Rational(2, 5)


def test_an_integral_has_a_value_and_an_error(derive):
    entry = json.loads(derive("x2*sin(x1**2 + x1**5/3)", "--format", "json"))["psi_raw"][1]
    assert entry["kind"] == "integral"
    assert abs(float(sp.parse_expr(entry["expr"])) - entry["value"]) <= entry["error"] + 1e-14 < 1e-6


def test_a_value_below_the_floats_keeps_its_digits(derive):
    entry = json.loads(derive("prod(x[i]**i, i=1..180)", "--format", "json"))["psi_raw"][0]
    assert Fraction(entry["expr"]) == Fraction(2, factorial(181))
    assert abs(Fraction(Decimal(entry["decimal"])) * factorial(181) / 2 - 1) < 1e-13


def test_settings_and_digits(derive):
    assert "(5, 7)/12 ≈ (0.416667, 0.583333)" in derive("x1**a*x2**b", "--set", "a=1", "--set", "b=2", "--digits", 6)


def test_the_table_of_orders(derive):
    rows = json.loads(derive("x1*x2**2*x3**3", "--orders", "--format", "json"))["orders"]["x1"]
    assert [row["reduction"] for row in rows] == ["1/2", "1/2", "1/6", "1/12", "1/8", "1/12"]
    assert "35/144" in derive("x1*x2**2*x3**3", "--orders", "--steps")


def test_a_chosen_latex_name(derive):
    assert r"\frac{\eta_i+1}{\eta_1+\eta_2+2}" in derive(
        "x1**a1*x2**a2", "--format", "latex", "--latex-name", r"a=\eta"
    )
    assert r"\frac{\bar{a}+1}" in derive("x1**a1*x2**a2", "--format", "latex", "--latex-name", r"a1=\bar{a}")


def test_files_in_and_out(derive, tmp_path):
    (tmp_path / "model.txt").write_text("# two inputs\nx1*x2\n")
    assert derive("--file", tmp_path / "model.txt", "--standalone", "-o", tmp_path / "out.tex") == ""
    assert (tmp_path / "out.tex").read_text().startswith(r"\documentclass")


def test_weights_from_a_file_as_csv(derive, tmp_path):
    (tmp_path / "seats.csv").write_text("party,seats\n=1+1,2\nB,1\nC,1\nD,1\n")
    header, first, *_ = csv.reader(
        io.StringIO(derive("wmedian", "--weights", tmp_path / "seats.csv", "--format", "csv"))
    )
    assert header == ["agent", "phi", "psi_raw", "psi"]
    assert (first[0], float(first[1])) == ("'=1+1", 0.5)


def test_curves_as_csv(derive):
    rows = list(csv.DictReader(io.StringIO(derive("x1**a*x2", "--over", "a=0..5", "--format", "csv"))))
    assert rows[0]["phi_x1"] == "nan"
    assert all(float(r["psi_x2"]) == pytest.approx(2 / (float(r["a"]) + 3), abs=1e-5) for r in rows[1:])


@pytest.mark.parametrize("model", ["x1*x2**2", "w1*x1 + w2*x2 where w1 + w2 = 1"])
def test_plots(derive, tmp_path, model):
    pytest.importorskip("matplotlib")
    derive(model, "--plot", tmp_path / "figure.svg")
    assert "<svg" in (tmp_path / "figure.svg").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["x1**a*x2", "--over", "a=0..1"], "--plot"),
        (["x1**a*x2", "--over", "b=0..1", "--format", "csv"], "not a free parameter"),
        (["x1**a*x2", "--over", "a=3..1", "--format", "csv"], "larger"),
        (["x1**a*x2**b", "--over", "a=0..1", "--format", "csv"], "--set b"),
        (["x1*x2", "--plot", "figure.doc"], ".pdf"),
        (["x1*x2", "--latex-name", "q=Q"], "not a name"),
        (["x1*x2", "--latex-name", "x1={"], "braces"),
        (["x1*x2", "--timeout", "0"], "timeout"),
        (["x1*x2", "--digits", "0"], "digits"),
        (["x1*x2*x3*x4*x5*x6*x7", "--orders"], "at most"),
        (["wmedian"], "--weights"),
        (["x1", "--column", "seats"], "--weights"),
    ],
)
def test_refusals_name_the_cause(derive, arguments, words):
    assert words in derive(*arguments, status=2)


def test_standard_input_and_an_ascii_terminal():
    command = [sys.executable, "-m", "symimp", "derive", "-"]
    done = subprocess.run(
        command, input=b"x1*x2**2", capture_output=True, env={**os.environ, "PYTHONIOENCODING": "ascii"}
    )
    assert b"phi = (5, 7)/12 ~ (0.4167, 0.5833)" in done.stdout
