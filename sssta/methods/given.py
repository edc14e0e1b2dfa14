"""An array that exists: every site is filled, and only its weights and open orientations are
sought.
"""

from dataclasses import replace

import numpy as np

from ..problem import Problem
from ..problem.sites import Listed
from ..spec import Spec
from .gridless.search import Search
from .layout import Layout


def given(spec: Spec, problem: Problem) -> Layout:
    geometry = problem.geometry
    assert isinstance(geometry, Listed)
    places = geometry.every()
    axes = geometry.own_axes(geometry.xy(places), np.full(len(places), problem.reception.argmax()))
    settled = len(problem.useful_axes) == 1 or geometry.axes.min() >= 0
    convex = problem.pencil and not (problem.feed.equal and problem.feed.free_phases)
    if settled and (problem.cut.tied or (convex and not any(it.of_ports for it in problem.limits))):
        return Layout(places, axes, 0)
    # The array is what it is, whatever its spacing.
    problem = replace(problem, geometry=replace(geometry, all_filled=True, spacing=0.0, wire=None))
    search = Search(problem, spec.seed, spec.effort, squares=problem.least_error)
    found = search.run(len(places), 0.5, start=search.candidate_at(places, axes)).layout
    return replace(found, iterations=search.descents) if found else Layout(places, axes, 0)
