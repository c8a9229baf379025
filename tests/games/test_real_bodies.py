"""Real voting bodies, against published values."""

from fractions import Fraction

import pytest
from texing import faults, in_article, needs_pdflatex
from voting_bodies import (
    ELECTORAL_COLLEGE,
    ELECTORAL_COLLEGE_1996,
    EU_POPULATIONS,
    EU_POPULATIONS_2019,
    IMF,
    NICE_POPULATIONS,
    NICE_VOTES,
)

from symimp import Game

SECURITY_COUNCIL = Game(39, [7] * 5 + [1] * 10)
EEC = Game(12, [4, 4, 4, 2, 2, 1])
CATALONIA = Game(68, [50, 20, 21, 19, 13, 9, 3])
COLLEGE_1996 = Game(270, ELECTORAL_COLLEGE_1996)
COUNCIL_OF_28 = Game(16, [1] * 28) & (Game(333_763_100, EU_POPULATIONS_2019) | Game(25, [1] * 28))
LISBON = Game("65%", EU_POPULATIONS) & Game(15, [1] * 27) | Game(24, [1] * 27)
NICE = Game(255, NICE_VOTES) & Game(14, [1] * 27) & Game("62%", NICE_POPULATIONS)


def test_the_security_council():
    """gonitsora.com/veto-starting-to-sound-really-good"""
    permanent, *_, elected = SECURITY_COUNCIL.shapley_shubik()
    assert (round(float(permanent), 3), elected) == (0.196, Fraction(4, 2145))


def test_the_council_of_the_eec():
    """github.com/maxlit/powerindex"""
    assert [round(float(share), 3) for share in EEC.banzhaf()] == [0.238, 0.238, 0.238, 0.143, 0.143, 0]


def test_the_parliament_of_catalonia_in_2012():
    """The manual of the R package GameTheory."""
    assert CATALONIA.shapley_shubik() == pytest.approx([0.533, 0.133, 0.133, 0.133, 0.0333, 0.0333, 0], rel=3e-3)


@pytest.mark.parametrize(
    ("game", "agent", "shapley_shubik", "swing_probability"),
    [
        (COLLEGE_1996, 0, 0.10812540951779513, 0.4664541346829614),
        (COUNCIL_OF_28, -1, 0.14645588268787893, 0.17020191252231598),
    ],
    ids=["Electoral College of 1996", "Council of 28"],
)
def test_the_largest_member(game, agent, shapley_shubik, swing_probability):
    """github.com/oceanwhiskey/power_bdd"""
    assert game.shapley_shubik()[agent] == pytest.approx(shapley_shubik, rel=1e-14)
    assert game.swing_probability()[agent] == pytest.approx(swing_probability, rel=1e-14)


@needs_pdflatex
def test_their_tables_compile_without_an_overfull_line(tmp_path):
    weighted = [SECURITY_COUNCIL, EEC, CATALONIA, COLLEGE_1996, Game(270, ELECTORAL_COLLEGE), Game(None, IMF)]
    body = "\n\n".join(game.report().latex() for game in (*weighted, COUNCIL_OF_28, LISBON, NICE))
    assert faults(in_article(body), tmp_path) == []
