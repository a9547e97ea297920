"""Answers that look like guesses get no verdict, and no map."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks._people import Person
from colorweak.common.errors import InputError
from geometry.core.colour.cones import Deficiency
from geometry.core.colour.luts import lattice
from geometry.core.maps.baking import Direction, MapSettings, build_lut
from geometry.core.observer.fit import fit_observer
from geometry.core.observer.pairing import pair_observers
from geometry.core.observer.reach import reach
from geometry.core.observer.reference import reference_metric
from geometry.core.simulated.observers import SimulatedObserver
from measurement.core.tasks.matching.protocol import QUICK
from measurement.core.tasks.matching.rehearsal import Responder, rehearse
from measurement.core.tasks.registry import PROCEDURES
from tests.geometry.core.answers import scattered_choices, scattered_matches

DEUTAN = SimulatedObserver({Deficiency.DEUTAN: 0.8})


def guessed_matches(seed):
    matches = scattered_matches(DEUTAN, 40, seed)
    offsets = np.random.default_rng(seed).uniform(*reach(matches.centres, matches.directions))
    return replace(matches, offsets=offsets, censored=np.zeros(40, bool))


def guessed_choices(seed):
    return scattered_choices(DEUTAN, 60, seed, lapses=1.0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("guessed", [guessed_matches, guessed_choices])
def test_guesses_get_no_verdict(guessed, seed):
    assert not fit_observer(guessed(seed)).description.reliable


@pytest.mark.parametrize("loss", [0.0, 0.97])
def test_careless_but_honest_answers_get_one(loss):
    observer = SimulatedObserver({Deficiency.DEUTAN: loss})
    careless = Responder(observer.metric, scatter="half-normal", lapses=0.05)
    assert fit_observer(rehearse(careless, replace(QUICK, quick_matches=40), 0)).description.reliable
    assert fit_observer(scattered_choices(observer, 60, lapses=0.08)).description.reliable


def quick_test(answer, count):
    return fit_observer(list(PROCEDURES["quick"].conduct(answer, count, 0))[-1]).description


@pytest.mark.parametrize("giving_up", [0.0, 0.35])
def test_staying_where_each_trial_started_is_guessing(giving_up):
    rng = np.random.default_rng(0)

    def answer(trial):
        if rng.random() < giving_up:
            return {"offset": trial["high"], "censored": True}
        nudged = trial["start"] + rng.integers(-4, 5) * trial["step"]
        return {"offset": np.clip(nudged, trial["low"], trial["high"]), "censored": False}

    assert not quick_test(answer, 40).reliable


def test_a_near_dichromat_who_stays_there_only_along_the_confusion_axis_is_not():
    metric = SimulatedObserver({Deficiency.DEUTAN: 0.97}).metric
    who = Person(Deficiency.DEUTAN, 0.97, lambda luv: metric(luv) / 9, slope=3, lapses=0)
    assert quick_test(partial(who.answer, habit="edge", rng=np.random.default_rng(0)), 100).type == "deutan"


def test_guesses_leave_colours_as_they_are_and_say_why():
    baked = build_lut(guessed_choices(0), None, MapSettings("1d", size=17), Direction.COMPENSATE)
    assert_allclose(baked.lut.table, lattice(17), atol=1 / 255)
    assert "look like guesses" in baked.notes[0]


def test_nobody_is_compared_with_a_normal_observer_who_guessed():
    with pytest.raises(InputError, match="look like guesses"):
        pair_observers(scattered_choices(DEUTAN, 60), guessed_choices(0))


def test_seeing_no_difference_is_no_guess_if_it_follows_a_confusion_line():
    matches = scattered_matches(
        SimulatedObserver({Deficiency.DEUTAN: 0.98}, lambda luv: reference_metric(luv) / 25), 100
    )
    assert matches.censored.mean() > 0.7
    assert fit_observer(matches).description.type == "deutan"


@pytest.mark.parametrize("seed", range(3))
def test_saying_so_at_random_is_one(seed):
    guessed = guessed_matches(seed)
    censored = np.random.default_rng(seed).random(40) < 0.5
    offsets = np.where(censored, reach(guessed.centres, guessed.directions)[1], guessed.offsets)
    assert not fit_observer(replace(guessed, offsets=offsets, censored=censored)).description.reliable
