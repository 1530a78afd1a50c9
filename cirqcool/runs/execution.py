"""Running the stages in order. Each order is stored before it runs, so a run can always resume."""

import dataclasses

from cirqcool.backends import QsimBackend
from cirqcool.backends.base import Backend, Remote
from cirqcool.errors import InputError
from cirqcool.estimator import Result
from cirqcool.planning import resources, time_budget
from cirqcool.planning.questions import QUESTIONS, question_of
from cirqcool.planning.run_setup import Setup
from cirqcool.planning.stage import Order, Stage
from cirqcool.planning.state_choice import best_state
from cirqcool.progress import Progress
from cirqcool.runs.manifest import Round, StageEntry, family_name, processor_minutes
from cirqcool.runs.pending import store_orders
from cirqcool.runs.store import Folder, Store
from cirqcool.runs.stored_result import result_of


def run_stages(setup: Setup, store: Store, backend: Backend, progress: Progress) -> Result:
    """Take the shots that the store lacks, stage after stage, and give the last one's result."""
    _require_same_budget(setup, store)
    question, entries = question_of(setup), store.manifest.stages
    recipes = [QUESTIONS[entry.question].restored(entry.plan) for entry in entries]
    if not recipes:
        recipes.append(time_budget.afforded(setup, question.first_stage(setup), 0.0))
    if not entries:
        store.manifest.state = best_state(setup.problem, setup)
    while True:
        earlier = entries[: len(recipes) - 1]
        stage = Stage(setup, recipes[-1], f"stage{len(recipes)}", _seconds(earlier))
        if len(entries) < len(recipes):
            entries.append(_new_entry(stage))
        budgets = _budgets(stage, entries[-1], spent=sum(r.shots for r in recipes[:-1]))
        for count in range(1, len(budgets) + 1):
            _run_round(stage, budgets[:count], store, backend, progress)
        progress("Estimating", 0, 1)
        result = result_of(store)
        following = question.next_stage(setup, recipes, result)
        if following is None or _out_of_time(setup, entries):
            return result
        recipes.append(time_budget.afforded(setup, following, _seconds(entries)))


def _seconds(entries: list[StageEntry]) -> float:
    """The processor time of these stages."""
    return 60 * processor_minutes(entry.rounds[-1] for entry in entries)


def _out_of_time(setup: Setup, entries: list[StageEntry]) -> bool:
    """Whether a better try would have less of the user's budget than the last one took."""
    if setup.options.backend.processor_minutes is None or entries[-1].plan["pilot"]:
        return False
    return time_budget.seconds_left(setup, 0, _seconds(entries)) < _seconds(entries[-1:])


def _require_same_budget(setup: Setup, store: Store) -> None:
    """A budget of time was shared out for the shots that the run began with."""
    began_with = store.manifest.options["cooling"].get("shots")
    if setup.options.backend.processor_minutes and setup.options.cooling.shots != began_with:
        raise InputError(
            "A run with backend.processor_minutes keeps the shots that it began with, as its time "
            "is shared out for them. Restore cooling.shots, or choose another folder."
        )


def _new_entry(stage: Stage) -> StageEntry:
    recipe = stage.recipe
    return StageEntry(
        question=recipe.question,
        plan=dataclasses.asdict(recipe),
        settings=recipe.settings(stage.setup, stage.tasks),
        parameters=resources.parameters(stage),
    )


def _budgets(stage: Stage, entry: StageEntry, spent: int) -> list[int]:
    """The stage's total shots after each round. A budget that the user has raised adds a round."""
    budgets = [round_["shots"] for round_ in entry.rounds]
    if not budgets:
        budgets.append(stage.recipe.shots)
    allowed = stage.setup.options.cooling.shots
    if allowed is None or stage.recipe.pilot or stage.setup.options.backend.processor_minutes:
        return budgets
    if allowed - spent > budgets[-1]:
        budgets.append(allowed - spent)
    return budgets


def _run_round(
    stage: Stage, budgets: list[int], store: Store, backend: Backend, progress: Progress
) -> None:
    """Raise a stage to the last of these budgets."""
    entry = store.manifest.stages[-1]
    stored = entry.rounds[len(budgets) - 1] if len(entry.rounds) >= len(budgets) else None
    if stored and all(store.get(name) for name in stored["requests"]):
        return
    progress("Compiling", 0, 1)
    orders = {order.request.name: order for order in stage.orders(budgets)}
    fingerprints = {name: order.request.family.fingerprint for name, order in orders.items()}
    _require_same_circuits(entry, orders)
    if stored is None:
        cost = resources.resources(stage, budgets)
        entry.warnings = resources.warnings(stage, cost)
        _, scale = stage.allocation(budgets[-1])
        round_ = Round(shots=budgets[-1], scale=scale, resources=cost, requests=fingerprints)
        entry.rounds.append(round_)
        if isinstance(store, Folder) and isinstance(backend, Remote):
            store_orders(store, round_, list(orders.values()))
        store.save()
    missing = [order.request for name, order in orders.items() if not store.get(name)]
    for request, counts in backend.sample(missing, progress):
        store.add(request.name, orders[request.name].record(counts))
    if isinstance(backend, QsimBackend):
        _record_method(store, backend.used.get(next(iter(orders))))


def _record_method(store: Store, method: str | None) -> None:
    """The plan only expects a method. The result names the one that the first family got."""
    parameters = store.manifest.stages[-1].parameters
    if method is not None and method != parameters["method"]:
        parameters["method"] = method
        store.save()


def _require_same_circuits(entry: StageEntry, orders: dict[str, Order]) -> None:
    """Counts of different circuits must not be added up."""
    stored = {
        family_name(name): fingerprint
        for round_ in entry.rounds
        for name, fingerprint in round_["requests"].items()
    }
    for name, order in orders.items():
        compiled = order.request.family.fingerprint
        if stored.get(family_name(name), compiled) != compiled:
            raise InputError(
                "This installation compiles other circuits than those that the folder's counts "
                "came from, so it cannot add to them. `cirqcool analyze` still reads them. To go "
                "on, install the versions listed in run.json, or choose another folder."
            )
