"""An iterated local search on order-up-to levels and reserves."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.core.variable import Integer

from ...model.clock import monotonic
from ...model.errors import InputError, require_choice, require_count
from ...model.fields import Array
from ...model.kernels.matching import new_matching
from ...problems.base import NetworkProblem
from ...repairs.base import checked_repair
from ..base import BestSoFarAlgorithm, budget_spent, seconds_allowed
from ..batch import best_of, is_adaptive, new_population, scores
from ..tunable import Tunable
from .candidate import DUST
from .chooser import MoveChooser
from .decomposition import DryDays, Market
from .moves import FIRST_CUSTOM, MERGE, MOVES, REPLAN
from .moves.custom import NO_CHANGES, SHOWN, Move, Neighbour, changes_by, neighbour, require_move
from .neighbourhood import propose
from .parameters import SearchParameters
from .random_numbers import MODULUS
from .starts import starting_vectors
from .state import Table, new_state

_ASKED = ["F", "G", "H", "dispatch", "outflow", "inflow", *SHOWN]  # pymoo's wrappers need the first three
_NO_FLOWS = np.zeros((0, 0, 0))
_NO_ROWS = np.zeros(0, np.int64)
_HELD_WITHIN = 0.2  # of a kick's largest change: so far may that target move while it is held
_MERGE_RATIO = 0.7  # each merge has this share of the runners-up in the one before


class TargetSearch(BestSoFarAlgorithm):
    """A local search for the encodings "reserve" and "target". It uses no LP or MILP.

    Each generation tries a batch of moves on one plan, and keeps the best. Most are aimed by marginal prices that are
    read from that plan's flows. The other moves that helped are merged and tried in the next batch. When progress
    stops, it takes a large move that costs little, and holds it while the rest of the plan adapts. Every simulation
    goes through the problem and counts as an evaluation, also the one that fetches a new incumbent's flows.

    pop_size
        Evaluations per generation.
    patience
        How many calm generations come before a kick.
    sampling
        Vectors to start from, besides the demand and the forecast. The best of them all is taken.
    moves
        The moves to use; by default all of `TargetSearch.MOVES`. Each is one of those names, or a function
        `move(plan, rng)` of your own, which edits a `Neighbour` and draws any random numbers from `rng`.
    parameters
        The other tuning numbers.
    repair
        A pymoo Repair, applied to every vector before it is evaluated. The encodings themselves need none.

    The default termination is 30,000 evaluations.

    >>> from pymoo.optimize import minimize
    >>> from geltr_pymoo import InventoryProblem, generate, lower_bound
    >>> problem = InventoryProblem(generate(n_fdc=6, seed=6), encoding="reserve")
    >>> result = minimize(problem, TargetSearch(), ("n_eval", 3000), seed=1)
    >>> bool(result.F[0] < 1.01 * lower_bound(problem.instance))
    True
    """

    MOVES = MOVES
    every = 2
    repair: Repair | None = None  # an earlier release's checkpoint has none
    _current: Individual
    _is_new: bool  # whether the incumbent's flows are still to be fetched
    _runners_up: Array  # the last generation's other rows that helped, best first
    _plan: Neighbour  # the incumbent, as moves in Python see it
    patience = Tunable(Integer(3, bounds=(1, 20)), require_count)

    def __init__(
        self,
        pop_size: int = 60,
        *,
        patience: int = 3,
        sampling: Any = None,
        moves: Iterable[str | Move] = MOVES,
        parameters: SearchParameters | None = None,
        repair: Repair | None = None,
        **kwargs: Any,
    ) -> None:
        super().__init__(require_count("pop_size", pop_size, least=2), sampling, **kwargs)
        self.patience, self.moves, self.repair = patience, _checked_moves(moves), checked_repair(repair)
        self.parameters = SearchParameters() if parameters is None else parameters
        if not isinstance(self.parameters, SearchParameters):
            raise InputError(f"parameters must be a SearchParameters object, not {parameters!r}")
        self.termination: Any = self.termination or ("n_eval", 30_000)

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if not isinstance(problem, NetworkProblem) or problem.encoding == "paper":
            raise InputError(
                'TargetSearch needs an InventoryProblem with encoding="reserve" or encoding="target", '
                "or a ScenarioProblem"
            )
        super()._setup(problem, **kwargs)

    def _prepare(self) -> None:
        self._state = new_state(self.problem.network, self.problem.xu, self.pop_size, self.parameters)
        self._chooser = MoveChooser(self.moves, self.parameters)
        self._dry_days = DryDays(Market(self.problem.network, self._state.fdcs, self.parameters))
        self._calm = self._held_until = self._held = 0
        self._held_within = 0.0

    def __setstate__(self, stored: dict[str, Any]) -> None:
        self.__dict__.update(stored)
        if "parameters" not in stored:  # pickled by version 0.1
            self.moves, self.parameters = MOVES, SearchParameters()
            if self.problem is not None:
                self._prepare()
            if self.is_initialized:
                self._adopt(self._current)
                self._made = np.full(len(stored.get("_kinds", ())), MERGE)  # a batch may be waiting to be told
        elif "_board" in stored:  # by version 0.2
            self._state = new_state(self.problem.network, self.problem.xu, self.pop_size, self.parameters)
            for table, old in zip(self._state, self.__dict__.pop("_board")):
                if isinstance(table, np.ndarray):
                    table[...] = old  # numpy assigns a record's fields by position
            if "_on_board" in stored:
                self._loaded = self.__dict__.pop("_on_board")

    def _initialize_infill(self) -> Population:
        self._prepare()
        given = np.empty((0, self.problem.n_var)) if self.sampling is None else self._sampled(self.pop_size)
        own = starting_vectors(self.problem, max(self.pop_size - len(given), 0), self.random_state)
        return new_population(self._repaired(np.vstack([given, own])))

    def _initialize_advance(self, infills: Any = None, **kwargs: Any) -> None:
        self._adopt(best_of(infills.tolist()))
        self._first_score = self._score

    def _infill(self) -> Population:
        flows, size = _NO_FLOWS, self.pop_size
        if self._is_new:
            flows, size = self._fetch_flows(), size - 1
        self._X, self._made = np.empty((size, self.problem.n_var)), np.empty(size, np.int64)
        seed = int(self.random_state.integers(1, MODULUS))
        moves = self._chooser.choose(size, self.random_state)
        propose(
            self._state,
            new_matching(self.problem.network, self.problem.lane_order),
            seed,
            flows,
            self.n_gen % 2,
            self._runners_up,
            _merges(len(self._runners_up), self.parameters.most_retried)[: size // 2],
            moves,
            *self._custom_changes(moves),
            self._made,
            self._X,
        )
        if self._dry_days.is_open:
            deadline = monotonic() + 0.3 * seconds_allowed(self.termination)
            genes = self._dry_days.trial(self._plan, self.random_state, deadline)[: self.problem.n_var]
            self._X[-1], self._made[-1] = np.clip(genes, self.problem.xl, self.problem.xu), MERGE
            self._state.credit[size - 1] = self._state.logged[self.n_gen % 2, size - 1] = 0
        self._X = self._repaired(self._X)
        return new_population(self._X)

    def _custom_changes(self, moves: Array) -> tuple[Table, Array]:
        """Run the custom moves among these. Returns all their changes, and where each row's begin."""
        tables, counts = [], np.zeros(len(moves) + 1, np.int64)
        chosen = {row: self.moves[moves[row] - FIRST_CUSTOM] for row in np.flatnonzero(moves >= FIRST_CUSTOM)}
        if (rows := np.flatnonzero(moves == REPLAN)).size and not self._dry_days.is_open and self.n_gen % self.every == 0:
            chosen[rows[-1]] = self._dry_days.market.replan
        for row in sorted(chosen):
            tables.append(changes_by(chosen[row], self._plan, self.random_state))
            counts[row + 1] = len(tables[-1])
        return np.concatenate([NO_CHANGES, *tables]).view(np.recarray), counts.cumsum()

    def _repaired(self, X: Array) -> Array:
        if self.repair is None:
            return X
        repaired = self.repair(self.problem, new_population(X), random_state=self.random_state, algorithm=self)
        return np.array(repaired.get("X"), float)

    def _fetch_flows(self) -> Array:
        ledger = self.problem.evaluate(self._current.X, return_values_of=_ASKED, return_as_dictionary=True)
        self.evaluator.n_eval += 1
        self._state.genes[:], self._is_new = self._current.X, False
        self._plan = neighbour(self.problem.instance, ledger)
        return np.array([self._plan.dispatch, self._plan.lent])

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        self.pop = infills
        if is_adaptive(self._current):  # the violation that is tolerated shrinks as the run goes on
            self._score = scores([self._current])[0][0], self._current.F[0]
        incumbent, (own_violation, own_cost), (violation, cost) = self._state.genes, self._score, scores(infills)
        if self.n_gen <= self._held_until:
            cost[np.abs(self._X[:, self._held] - incumbent[self._held]) > self._held_within] = np.inf
        if not self._is_polishing():
            cost -= self.parameters.slack_credit * self._state.credit[: len(cost)]
        gain = np.where(violation <= own_violation, np.maximum(own_cost - cost, 0), 0)
        self._chooser.learn(self._made, gain)
        better = (violation < own_violation) | (gain > 1e-9 * own_cost)
        winners = np.lexsort((cost, violation))[: better.sum()]

        progressed = (violation < own_violation).any() or gain.max() > self.parameters.progress * self._cell_cost()
        self._calm = 0 if progressed else self._calm + 1
        self._runners_up = _NO_ROWS
        if len(winners):
            self._adopt(infills[winners[0]])
            self._runners_up = winners[1:]
        if self._dry_days.is_open:
            self._dry_days.learn(score := _score(infills[-1]))
            if score < self._first_score:
                self._adopt(infills[-1])
                self._first_score = score
                days = self._dry_days.market.days[: len(self._state.days)]
                self._state.days["price"] = days["cap_price"] + days["stock_price"]
            self._calm = 0
        if self._calm >= self.patience:
            self._leave_local_optimum(infills, np.where(violation <= own_violation, cost - own_cost, np.inf))

    def _leave_local_optimum(self, infills: Population, loss: Array) -> None:
        best, is_polishing = self.opt[0], self._is_polishing()
        if self._score[1] > best.f + (0 if is_polishing else self.parameters.wander * self._cell_cost()):
            self._adopt(best)
        elif not is_polishing:
            n_targets = self.problem.network.forecast.size
            change = np.abs(self._X[:, :n_targets] - self._state.genes[:n_targets])
            boldness = change.sum(axis=1) / (np.maximum(loss, 0) + self.parameters.free_kick * self._cell_cost() + DUST)
            kick = (boldness * self.random_state.random(len(loss)) ** self.parameters.kick_spread).argmax()
            self._adopt(infills[kick])
            self._held, self._held_within = change[kick].argmax(), change[kick].max() * _HELD_WITHIN
            self._calm, self._held_until = 0, self.n_gen + self.parameters.hold

    def _is_polishing(self) -> bool:
        return (budget_spent(self.termination) or 0) >= self.parameters.last_kick

    def _cell_cost(self) -> float:
        """The mean cost of one FDC on one day."""
        return abs(self._score[1]) / self.problem.network.forecast.size

    def _adopt(self, individual: Individual) -> None:
        self._current, self._score = individual, _score(individual)
        self._is_new, self._runners_up = True, _NO_ROWS


def _score(individual: Individual) -> tuple[float, float]:
    return np.maximum(individual.G, 0).sum(), individual.F[0]


def _checked_moves(moves: Any) -> tuple[Any, ...]:
    checked: list[str | Move] = []
    for move in moves if isinstance(moves, Iterable) and not isinstance(moves, str) else [moves]:
        if isinstance(move, str):
            require_choice("move", move, MOVES)
        else:
            require_move(move)
        if not (isinstance(move, str) and move in checked):
            checked.append(move)
    if not checked:
        raise InputError(f"moves must name at least one of {', '.join(MOVES)}, or hold a function")
    return tuple(checked)


@cache
def _merges(count: int, most_retried: int) -> Array:
    """Ranges of the runners-up: all of them, ever fewer of the best, and the best few alone."""
    stops = sorted({round(count * _MERGE_RATIO**turn) for turn in range(count)} - {0, 1})
    alone = [(place, place + 1) for place in range(min(count, most_retried))]
    return np.array([(0, stop) for stop in reversed(stops)] + alone, np.int64).reshape(-1, 2)
