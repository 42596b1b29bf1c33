"""An iterated local search on order-up-to levels and reserves."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.core.variable import Integer

from ...model.errors import InputError, require_choice, require_count
from ...model.fields import Array
from ...model.kernels.matching import new_matching
from ...problems.base import NetworkProblem
from ...repairs.base import checked_repair
from ..base import BestSoFarAlgorithm, budget_spent, seconds_allowed
from ..batch import BatchEvaluator, best_of, is_adaptive, new_population, scores
from ..tunable import Tunable
from .candidate import DUST
from .decomposition import DryDays, Market
from .moves import CUSTOM, MOVES
from .moves.custom import NO_CHANGES, SHOWN, Move, changes_by, require_move
from .neighbourhood import Generation, propose
from .parameters import SearchParameters
from .random_numbers import MODULUS
from .retired import NEAREST_MOVE, warn_retired
from .starts import starting_vectors
from .state import Table, new_state

_ASKED = ["F", "G", "H", "dispatch", "outflow", "inflow", "rdc_stock"]  # pymoo's wrappers need the first three
_NO_FLOWS = np.zeros((0, 0, 0))
_HELD_WITHIN = 0.2  # of a kick's largest change: so far may that target move while it is held
_REPRICED_EVERY = 4  # generations, while the incumbent stays: prices are partly random
_SMALL = 50  # days x FDCs
_SETTLING_SHARE = 0.3  # of the time that is left


class TargetSearch(BestSoFarAlgorithm):
    """A local search for the encodings "reserve" and "target". It uses no LP or MILP.

    It starts from a plan in which each FDC follows its own cheapest schedule at shared prices, and tries that with the
    RDC running out on other days. Each generation then tries a batch of moves on one plan, and keeps the best. Most are
    aimed by marginal prices that are read from that plan's flows. When progress stops, it takes a large move that costs
    little, or now and then plans all FDCs anew. Every simulation goes through the problem and counts as an evaluation,
    also the one that fetches a new incumbent's flows.

    pop_size
        Evaluations per generation.
    patience
        How many calm generations come before a kick, or so many for each 50 pairs of day and FDC.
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
    repair: Repair | None = None  # an earlier release's checkpoint has none
    _current: Individual
    _is_new: bool  # whether the incumbent's flows are still to be fetched
    _ledger: dict[str, Array]  # the incumbent's, for custom moves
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
        kwargs.setdefault("evaluator", BatchEvaluator(skip_already_evaluated=False))  # every candidate is new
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
        self._state = new_state(self.problem.network, self.problem.xu, self.parameters)
        self._market = Market(self.problem.network, self._state.fdcs, self.parameters.smallest_step)
        self._dry_days = DryDays(self._market, self.parameters)
        self._calm = self._held_until = self._held = self._settled_at = 0
        self._held_within, self._restarts = 0.0, False

    def __setstate__(self, stored: dict[str, Any]) -> None:
        """A checkpoint of an earlier version resumes from its plan, with today's tables."""
        self.__dict__.update(stored)
        self.parameters = stored.get("parameters", SearchParameters())
        self.moves = tuple(NEAREST_MOVE.get(m, m) if isinstance(m, str) else m for m in stored.get("moves", MOVES))
        if self.problem is not None and self.is_initialized and "_market" not in stored:
            self._prepare()
            self._begin_with(self._current)

    def _initialize_infill(self) -> Population:
        self._prepare()
        given = np.empty((0, self.problem.n_var)) if self.sampling is None else self._sampled(self.pop_size)
        own = starting_vectors(self.problem, max(self.pop_size - len(given), 0), self.random_state)
        return new_population(self._repaired(np.vstack([given, own])))

    def _initialize_advance(self, infills: Any = None, **kwargs: Any) -> None:
        self._begin_with(best_of(infills.tolist()))

    def _begin_with(self, individual: Individual) -> None:
        self._adopt(individual)
        self._first_score = self._score  # a trial has had no local search yet, and is compared with this
        self._is_all_new = True

    def _infill(self) -> Population:
        flows = self._fetch_flows() if self._is_new else _NO_FLOWS
        size = self.pop_size - bool(len(flows))
        drawn = self.random_state.integers(len(self.moves), size=size)
        if reprices := bool(len(flows) or self.n_gen % _REPRICED_EVERY == 0):
            self._move_window()
        generation = Generation(
            int(self.random_state.integers(1, MODULUS)),
            flows,
            reprices,
            np.array([MOVES.index(move) if isinstance(move, str) else CUSTOM for move in self.moves])[drawn],
            *self._custom_changes(drawn),
        )
        self._X = np.empty((size, self.problem.n_var))
        propose(self._state, new_matching(self.problem.network, self.problem.lane_order), generation, self._X)
        if self._dry_days.is_due or self._restarts:
            self._X[-1], self._settled_at = self._settled(), self.n_gen
        self._X = self._repaired(self._X)
        return new_population(self._X)

    def _move_window(self) -> None:
        """To a run of days at random, the ends as often as the middle. A plan that is all new is priced on all days."""
        days, width = len(self._state.days), self.parameters.window
        if self._is_all_new or days <= width:
            self._state.window[:], self._is_all_new = (0, days), False
        else:
            first = np.clip(self.random_state.integers(1 - width, days), 0, days - width)
            self._state.window[:] = first, first + width

    def _custom_changes(self, drawn: Array) -> tuple[Table, Array]:
        """Run the custom moves among these. Returns all their changes, and where each row's begin."""
        tables, counts = [], np.zeros(len(drawn) + 1, np.int64)
        for row in np.flatnonzero(np.array([callable(move) for move in self.moves])[drawn]):
            tables.append(changes_by(self.moves[drawn[row]], self.problem.instance, self._ledger, self.random_state))
            counts[row + 1] = len(tables[-1])
        return (np.concatenate(tables).view(np.recarray) if tables else NO_CHANGES), counts.cumsum()

    def _settled(self) -> Array:
        seconds = _SETTLING_SHARE * seconds_allowed(self.termination) * max(1 - self._spent(), DUST)
        sweeps = self.parameters.sweeps // (2 if self._restarts else 1)
        genes = self._market.settle(self._state.incumbent, sweeps, seconds, self.random_state)
        return np.clip(genes[: self.problem.n_var], self.problem.xl, self.problem.xu)

    def _repaired(self, X: Array) -> Array:
        if self.repair is None:
            return X
        repaired = self.repair(self.problem, new_population(X), random_state=self.random_state, algorithm=self)
        return np.array(repaired.get("X"), float)

    def _fetch_flows(self) -> Array:
        asked = [*_ASKED, *SHOWN] if any(map(callable, self.moves)) else _ASKED
        self._ledger = self.problem.evaluate(self._current.X, return_values_of=asked, return_as_dictionary=True)
        self.evaluator.n_eval += 1
        self._state.genes[:], self._is_new = self._current.X, False
        return np.array([self._ledger["dispatch"], self._ledger["outflow"] - self._ledger["inflow"]])

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        self.pop = infills
        if is_adaptive(self._current):  # the violation that is tolerated shrinks as the run goes on
            self._score = scores([self._current])[0][0], self._current.F[0]
        incumbent, (own_violation, own_cost), (violation, cost) = self._state.genes, self._score, scores(infills)
        if self.n_gen <= self._held_until:
            cost[np.abs(self._X[:, self._held] - incumbent[self._held]) > self._held_within] = np.inf
        best = np.lexsort((cost, violation))[0]
        gain = own_cost - cost[best] if violation[best] == own_violation else np.inf * (own_violation - violation[best])
        self._calm = 0 if gain > self.parameters.progress * self._cell_cost() else self._calm + 1
        if gain > 1e-9 * abs(own_cost):
            self._adopt(infills[best])
        if self._settled_at == self.n_gen:
            self._weigh_the_settled(infills[-1])
        elif self._calm >= self.patience:
            self._leave_local_optimum(infills, np.where(violation <= own_violation, cost - own_cost, np.inf))

    def _weigh_the_settled(self, settled: Individual) -> None:
        if self._restarts or _score(settled) < self._first_score:
            self._begin_with(settled)
            self._state.days["price"] = (self._market.days["cap_price"] + self._market.days["stock_price"])[:-1]
        if self._dry_days.is_due:
            self._dry_days.learn(_score(settled))
        self._calm, self._held_until, self._restarts = 0, 0, False

    def _leave_local_optimum(self, infills: Population, loss: Array) -> None:
        """The larger the instance, the rarer kicks and restarts are: they cost more, and the optima differ less.

        In whole units the optima differ by whole customers at any size, so there restarts are not spaced out.
        """
        net, best, parameters = self.problem.network, self.opt[0], self.parameters
        is_polishing, size = self._spent() >= parameters.last_kick, max(net.forecast.size / _SMALL, 1)
        restart_at = self._settled_at + parameters.restart_after * (1 if net.whole_units else size)
        if not is_polishing and parameters.sweeps and self.n_gen >= restart_at:
            self._restarts = True
        elif self._score[1] > best.f + (0 if is_polishing else parameters.wander * self._cell_cost()):
            self._adopt(best)
        elif not is_polishing and self._calm >= self.patience * size:
            self._kick(infills, loss)

    def _kick(self, infills: Population, loss: Array) -> None:
        """Take the candidate that changes the most for the least loss, more or less, and hold its largest change."""
        n_targets = self.problem.network.forecast.size
        change = np.abs(self._X[:, :n_targets] - self._state.genes[:n_targets])
        boldness = change.sum(axis=1) / (np.maximum(loss, 0) + self.parameters.free_kick * self._cell_cost() + DUST)
        kick = (boldness * self.random_state.random(len(loss)) ** self.parameters.kick_spread).argmax()
        self._adopt(infills[kick])
        self._held, self._held_within = change[kick].argmax(), change[kick].max() * _HELD_WITHIN
        self._calm, self._held_until = 0, self.n_gen + self.parameters.hold

    def _spent(self) -> float:
        return budget_spent(self.termination) or 0.0

    def _cell_cost(self) -> float:
        """The mean cost of one FDC on one day."""
        return abs(self._score[1]) / self.problem.network.forecast.size

    def _adopt(self, individual: Individual) -> None:
        self._current, self._score, self._is_new = individual, _score(individual), True


def _score(individual: Individual) -> tuple[float, float]:
    return np.maximum(individual.G, 0).sum(), individual.F[0]


def _checked_moves(moves: Any) -> tuple[Any, ...]:
    checked: list[str | Move] = []
    for move in moves if isinstance(moves, Iterable) and not isinstance(moves, str) else [moves]:
        if isinstance(move, str):
            if move in NEAREST_MOVE:
                warn_retired(f"move {move}", f"{NEAREST_MOVE[move]} takes its place")
            move = NEAREST_MOVE.get(move, move)
            require_choice("move", move, MOVES)
        else:
            require_move(move)
        if not (isinstance(move, str) and move in checked):
            checked.append(move)
    if not checked:
        raise InputError(f"moves must name at least one of {', '.join(MOVES)}, or hold a function")
    return tuple(checked)
