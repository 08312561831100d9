"""Weigh every sequence of candidate beats at once, by the forward-backward algorithm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from staging.arrays import Floats, Ints

PREDECESSORS = 8
_SHORTEST = 0.5
_LONGEST = 1.75
_WILD_SPREAD = 0.25
_RESTART_COST = 7.0
_IMPOSSIBLE = -1e9


@dataclass(frozen=True)
class Candidates:
    """Possible beats of one still stretch, in time order."""

    time_s: Floats
    log_odds: Floats
    """Of a beat here against noise alone."""
    expected_s: Floats
    """The interval that the pace leads one to expect."""
    spread: float
    """The usual relative departure from that interval."""
    wild_share: float
    """The share of intervals that depart much further, as after an ectopic beat."""


@dataclass(frozen=True)
class Links:
    """For each candidate, a row of earlier ones that may be the beat before it."""

    earlier: Ints
    probability: Floats
    """That both are beats, and successive ones."""


def link_beats(stretches: Sequence[Candidates]) -> list[Links]:
    """Stretches are stepped through side by side, since a loop over each would be too slow."""
    ahead = [_graph(each, each.time_s, slice(None)) for each in stretches]
    behind = [_graph(each, -each.time_s[::-1], slice(None, None, -1)) for each in stretches]
    scores = _sweep(ahead + behind)
    links = []
    for index, (stretch, graph) in enumerate(zip(stretches, ahead, strict=True)):
        forward, backward = scores[index], scores[len(stretches) + index][::-1]
        total = np.logaddexp.reduce(np.append(forward, 0.0))
        through = forward[graph.earlier] + graph.link_score + backward[:, None] + _RESTART_COST
        probability = np.exp(np.minimum(through - total, 0)).reshape(len(stretch.time_s), -1)
        links.append(Links(graph.earlier, probability))
    return links


@dataclass(frozen=True)
class _Graph:
    log_odds: Floats
    earlier: Ints
    link_score: Floats
    long_ago: Ints
    """How many candidates lie too far back to be the beat before."""


def _graph(stretch: Candidates, time_s: Floats, order: slice) -> _Graph:
    expected_s = stretch.expected_s[order]
    newest = np.searchsorted(time_s, time_s - _SHORTEST * expected_s) - 1
    earlier = newest[:, None] - np.arange(PREDECESSORS)
    exists = earlier >= 0
    earlier = np.maximum(earlier, 0)
    relative = (time_s[:, None] - time_s[earlier]) * 2 / (expected_s[:, None] + expected_s[earlier])
    exists &= relative < _LONGEST
    departure = np.log(np.maximum(relative, 0.1)) ** 2
    density = (1 - stretch.wild_share) / stretch.spread * np.exp(
        departure / (-2 * stretch.spread**2)
    ) + stretch.wild_share / _WILD_SPREAD * np.exp(departure / (-2 * _WILD_SPREAD**2))
    link_score = np.where(exists, np.log(density * (0.04 / expected_s[:, None])), _IMPOSSIBLE)
    long_ago = np.searchsorted(time_s, time_s - _LONGEST * expected_s)
    return _Graph(stretch.log_odds[order], earlier, link_score, long_ago)


def _sweep(graphs: Sequence[_Graph]) -> list[Floats]:
    """The log odds of all the sequences that end at each candidate."""
    count, longest = len(graphs), max(len(graph.log_odds) for graph in graphs)
    log_odds = np.full((longest, count), _IMPOSSIBLE)
    earlier = np.zeros((longest, PREDECESSORS + 1, count), dtype=np.int32)
    link_score = np.full((longest, PREDECESSORS + 1, count), -_RESTART_COST, dtype=np.float32)
    for column, graph in enumerate(graphs):
        size = len(graph.log_odds)
        log_odds[:size, column] = graph.log_odds
        earlier[:size, :-1, column] = graph.earlier * count + column
        earlier[:size, -1, column] = (longest + graph.long_ago) * count + column
        link_score[:size, :-1, column] = graph.link_score
    # The second half holds running totals, from which a sequence restarts after a break.
    scores = np.zeros((2 * longest + 1, count))
    flat = scores.reshape(-1)
    for step in range(longest):
        ways = flat.take(earlier[step]) + link_score[step]
        best = ways.max(axis=0)
        relative = np.maximum(ways - best, -60).astype(np.float32)
        scores[step] = best + np.log(np.exp(relative).sum(axis=0)) + log_odds[step]
        scores[longest + step + 1] = np.logaddexp(scores[longest + step], scores[step])
    return [scores[: len(graph.log_odds), column] for column, graph in enumerate(graphs)]
