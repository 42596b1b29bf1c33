"""The target search, with HiGHS to polish its plan and to prove a bound."""

import copy
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np
from pymoo.core.population import Population

from ..model.clock import monotonic
from ..model.errors import InputError, require_number
from ..model.plan import Plan
from ..problems.inventory import InventoryProblem
from .base import INSTANT, BestSoFarAlgorithm, budget, budget_spent, evaluations_allowed, seconds_allowed
from .batch import new_population
from .target_search import TargetSearch

if TYPE_CHECKING:
    from ..exact.tree import Tree

_EVALUATIONS_A_GENERATION = 600
_EVALUATIONS_A_CELL, _FIRST_EVALUATIONS = 20, (3_000, 30_000)  # before HiGHS's turn: about what its first LP costs
_SLOW = 1.5e-3  # of the cost, gained in the later half of the evaluations so far
_TURN_SHARE = 1 / 3  # of the time
_NOISE = 1e-9  # of a cost, between a vector's and its plan's
_SPARE_TIME = 0.02  # of the time, to simulate the last plan


class Hybrid(BestSoFarAlgorithm):
    """A matheuristic for an `InventoryProblem`, which also proves how good its plan is.

    The target search runs as it would alone. Once it has slowed, HiGHS gets a turn: it solves the plan's quantities and
    lanes again as an LP, and proves a bound. The search then goes on, and its last plan is polished too.

    time_limit
        Seconds. A time in the termination counts too. With neither, one seed gives one result.
    gap
        It stops once cost / bound - 1 is at most this.
    search
        The TargetSearch to use. Its simulations are the evaluations; HiGHS's work is not counted in them.
        Its seed and its termination are this run's.

    The result gains `bound`, and `plan`, the best found. On the paper's encoding `X` is exactly that plan. The others
    cannot state every choice of lanes, so there `X` may cost a little more. The default termination is 3 seconds.

    >>> from pymoo.optimize import minimize
    >>> from geltr_pymoo import generate
    >>> result = minimize(InventoryProblem(generate(n_fdc=4, days=3)), Hybrid(), ("n_eval", 4000), seed=1)
    >>> bool(result.bound <= result.F[0] < 1.01 * result.bound)
    True
    """

    _tree: "Tree | None" = None  # only during HiGHS's turn
    _has_had_a_turn = False
    _polishing_seconds = 0.0
    _trace: tuple[tuple[int, float], ...] = ()  # evaluations and the search's best cost

    def __init__(
        self, time_limit: float | None = None, *, gap: float = 1e-4, search: TargetSearch | None = None, **kwargs: Any
    ) -> None:
        super().__init__(1, None, **kwargs)
        self.time_limit = inf if time_limit in (None, inf) else require_number("time_limit", time_limit)
        self.gap, self.search = require_number("gap", gap), TargetSearch() if search is None else search
        if not isinstance(self.search, TargetSearch):
            raise InputError(f"search must be a TargetSearch, not {search!r:.60}")
        seconds = 3 if time_limit is None else max(self.time_limit, INSTANT)
        self.termination: Any = self.termination or ("time", seconds)
        self._proven = 0.0

    @property
    def bound(self) -> float:
        return min(self._proven, self._best.cost)

    @property
    def best_plan(self) -> Plan | None:
        if self._searching.opt is not None and self._least_cost() < self._best.cost * (1 - _NOISE):
            self._best.offer(self._reserves.plan(self._searching.opt[0].X))
        return self._best.plan

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        from ..exact.incumbent import Incumbent  # HiGHS is imported only by a run that uses it

        if type(problem) is not InventoryProblem or problem.n_obj != 1:
            raise InputError(
                "Hybrid solves the model's own MILP, so it needs an InventoryProblem with one objective, "
                "not a subclass or a wrapper of one; TargetSearch takes those"
            )
        self._seconds = min(self.time_limit, seconds_allowed(self.termination))
        self._deadline = monotonic() + (1 - _SPARE_TIME) * self._seconds
        self._best = Incumbent(problem.instance, problem.rules)
        own = problem.encoding == "reserve"
        self._reserves = problem if own else InventoryProblem(problem.instance, problem.rules, "reserve")
        self._told_cost = self._polished_cost = inf
        self._searching = copy.deepcopy(self.search)
        termination = budget(evaluations_allowed(self.termination), self._seconds)
        self._searching.setup(self._reserves, termination=termination, seed=self.seed)

    def _initialize_infill(self) -> Population:
        if not hasattr(self, "_best"):  # pymoo's adaptive constraint handling leaves out _setup
            raise InputError("Hybrid keeps the constraints itself; run it without a wrapper")
        self._search_a_little()
        return self._told()

    def _initialize_advance(self, infills: Any = None, **kwargs: Any) -> None:
        self._advance(infills)

    def _infill(self) -> Population:
        """A better plan if this step found one. Otherwise the last again, which pymoo does not evaluate twice."""
        if self._tree is not None:
            self._branch(self._tree)
        elif not self._has_had_a_turn and self._is_time_for_a_turn():
            self._start_the_turn()
        else:
            self._search_a_little()
        return self._told() if self._least_cost() < self._told_cost else self.pop

    def _advance(self, infills: Any = None, **kwargs: Any) -> None:
        if infills is not None:
            self.pop = infills
        if monotonic() >= self._deadline or self.bound == inf or self._best.within(self.gap, self.bound):
            self.termination.terminate()

    def result(self) -> Any:
        result = super().result()
        result.plan, result.bound = self.best_plan, self.bound
        return result

    def _least_cost(self) -> float:
        leader = self._searching.opt[0]
        return min(self._best.cost, leader.f if leader.feas else inf)

    def _told(self) -> Population:
        leader, self._told_cost = self._searching.opt[0], self._least_cost()
        if self.problem is self._reserves and leader.f == self._told_cost:  # a large plan is slow to make
            return new_population(leader.X[None].copy())
        return new_population(self.problem.encode(self.best_plan or self._reserves.plan(leader.X))[None])

    def _search_a_little(self) -> None:
        search, allowed = self._searching, evaluations_allowed(self.termination) - self.evaluator.n_eval
        before, ends = search.evaluator.n_eval, self._deadline - 1.5 * self._polishing_seconds
        most = min(allowed if self._has_had_a_turn else allowed / 2, _EVALUATIONS_A_GENERATION)
        search.next()
        while search.evaluator.n_eval - before < most and monotonic() < ends:
            search.next()
        spent, leader = search.evaluator.n_eval - before, search.opt[0]
        self.evaluator.n_eval += spent
        if not self._has_had_a_turn:
            self._trace += ((self.evaluator.n_eval, leader.f),)
        elif spent >= allowed or monotonic() >= ends:
            self._polish()

    def _is_time_for_a_turn(self) -> bool:
        """Where the turn takes time from the search, that must have slowed."""
        n_eval, allowed = self.evaluator.n_eval, evaluations_allowed(self.termination)
        is_due = n_eval >= np.clip(_EVALUATIONS_A_CELL * self.problem.instance.demand.size, *_FIRST_EVALUATIONS)
        if not self._trace:
            return False
        searching_time = (1 - _TURN_SHARE) * self._seconds
        elapsed = self._seconds - (self._deadline - monotonic())
        if self._seconds == inf or elapsed * allowed / n_eval < searching_time:
            return is_due or (budget_spent(self.termination) or 0) >= 0.5
        halfway = min((cost for count, cost in self._trace if 2 * count <= n_eval), default=inf)
        return is_due and elapsed < searching_time and halfway <= (1 + _SLOW) * self._trace[-1][1]

    def _start_the_turn(self) -> None:
        from ..exact.cuts import with_cuts
        from ..exact.tree import MOST_STEPS, Tree

        self._turn_ends, self._has_had_a_turn = min(monotonic() + _TURN_SHARE * self._seconds, self._deadline), True
        self._polish()
        self._tree, self._steps_left = Tree(with_cuts(self.problem.network)), MOST_STEPS

    def _branch(self, tree: "Tree") -> None:
        # The first LP may outlast the turn: cut short, it would prove little.
        goes_on = tree.step(self._turn_ends if self._proven else self._deadline, self._best.cost)
        self._proven, self._steps_left = max(self._proven, tree.bound), self._steps_left - 1
        if not (goes_on and self._steps_left):
            self._tree = None

    def _polish(self) -> None:
        leader, started = self._searching.opt[0], monotonic()
        if leader.feas and leader.f < self._polished_cost and started < self._deadline:
            self._best.offer(plan := self._reserves.plan(leader.X))
            self._best.polish(plan, self._deadline - started)
            self._polished_cost, self._polishing_seconds = leader.f, monotonic() - started

    def __getstate__(self) -> dict[str, Any]:
        """HiGHS cannot be copied, so a checkpoint starts its turn again. Its clock stands still while it is stored."""
        state: dict[str, Any] = super().__getstate__()
        if self._tree is not None:
            state |= {"_tree": None, "_has_had_a_turn": False}
        if "_deadline" in state:
            state["_deadline"] -= monotonic()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "_deadline" in state:
            self._deadline += monotonic()
