"""The thesis's evolutionary algorithm."""

import random
from functools import lru_cache
from typing import NamedTuple

from dfsp.heuristics.constructive import construct
from dfsp.heuristics.kernels.editing import assign
from dfsp.heuristics.kernels.kinds import empty_solution
from dfsp.runtime.budget import Budget
from dfsp.runtime.run import Run

Lines = list[list[int]]


class Breeding(NamedTuple):
    population: int
    replace_rate: float
    mutation_rate: float


class Individual(NamedTuple):
    # Jobs short of `min_jobs` come before the value, so no infeasible child outranks a parent.
    rank: tuple[int, int]
    lines: Lines


def evolve(run: Run, jobs: list[int], rule: str, budget: Budget, breeding: Breeding) -> str:
    """Breed from the schedules that `rule` builds on `jobs`, and on `jobs` with two swapped."""
    problem, rng = run.problem, random.Random(run.seed)
    solution = empty_solution(problem)

    @lru_cache(maxsize=1024)  # most of a child's lines are a parent's
    def score(line: tuple[int, ...]) -> int:
        return assign(solution, [line]).score[0]

    def born(lines: Lines) -> Individual:
        value = problem.value([score(tuple(line)) for line in lines])
        if value < run.value:
            run.offer(lines)
        short = sum(max(problem.min_jobs - len(line), 0) for line in lines)
        return Individual((short, value), lines)

    def child() -> Individual:
        lines = crossover(rng.choice(population).lines, rng.choice(population).lines, rng)
        if rng.random() < breeding.mutation_rate:
            mutate(lines, rng)
        return born(lines)

    population = [born(construct(solution, jobs, rule, run.timer))]
    run.offer(population[0].lines)
    while len(population) < breeding.population and not run.timer.expired:
        population.append(born(construct(solution, _two_swapped(jobs, rng), rule, run.timer)))

    births = max(int(round(breeding.population * breeding.replace_rate, 9)), 1)
    best, last_gain = min(population).rank, 0
    while not (reason := budget.reached(run.value, run.iterations, last_gain)):
        if run.closed and budget.iterations is None:
            return "bound"
        children = [child() for _ in range(births) if not run.timer.expired]
        if len(children) < births:
            return "time"
        population.sort(key=lambda individual: individual.rank)
        population[-births:] = children
        run.iterations += 1
        if min(children).rank < best:
            best, last_gain = min(children).rank, run.iterations
    return reason


def crossover(first: Lines, second: Lines, rng: random.Random) -> Lines:
    """Take `first`'s factories before a random one, and the other jobs where `second` has them."""
    inherited = first[: rng.randrange(len(first))]
    taken = {job for line in inherited for job in line}
    lines = [[job for job in line if job not in taken] for line in second]
    for factory, line in enumerate(inherited):
        lines[factory] = line + lines[factory]
    return lines


def mutate(lines: Lines, rng: random.Random) -> None:
    """Move one random job to a random factory and position."""
    source = rng.choices(lines, weights=[len(line) for line in lines])[0]
    job = source.pop(rng.randrange(len(source)))
    target = rng.choice(lines)
    target.insert(rng.randint(0, len(target)), job)


def _two_swapped(jobs: list[int], rng: random.Random) -> list[int]:
    swapped = jobs.copy()
    if len(jobs) > 1:
        one, other = rng.sample(range(len(jobs)), 2)
        swapped[one], swapped[other] = jobs[other], jobs[one]
    return swapped
