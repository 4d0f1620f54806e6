"""One step of `transitions` in one cycle. Everything in it is read from people as the step began."""

from . import clocks, memory, treatments
from .chances import competing_chances, has_rate, stages_short_of_moving
from .people import Crowd
from .rationing import shares_served
from .scene import Scene
from .valuing import record_move


def take_step(run, step):
    memory.look(run, step)
    clocks.tick(run, list(filter(clocks.is_timed_from_entry, run.model.steps[step])))
    scene, page = Scene(run, step=step), run.one_off_page(run.cycle + 1)
    moves = [move for move in run.model.steps[step] if "entrants" not in move.entry]

    chances = {person: competing_chances(scene, moves, person) for person, _ in scene.living}
    for move in moves:
        if "people" in move.entry or "budget" in move.entry:
            demand = {
                person: number * chances[person][move] for person, number in scene.living if move in chances[person]
            }
            for person, share in shares_served(scene, move, demand).items():
                chances[person][move] *= share

    crowd, partitions = run.the_dead(), [each for each in run.model.partitions if each.step == step]
    for person, number in scene.living:
        give_way(page, chances[person], number)
        end_a_wait(scene, moves, chances[person], person)
        hazards = {each: each.carried_on(scene, page, person, number) for each in partitions}
        staying = {None: 1 - sum(chances[person].values())}
        for move, part in run.chance.divide(number, chances[person] | staying):
            moved, new_levels = make(scene, page, move, person, part)
            if hazards and run.model.is_alive(moved):
                moved = moved.but(hazards=moved.hazards.but(hazards))
            for later, share in pass_stages(scene, chances[person], person, moved, part, move, new_levels):
                crowd.add(later, share)
    for move in run.model.steps[step]:
        if "entrants" in move.entry:
            for person, number in admit(scene, page, move, scene.value(move.entry["entrants"])).items():
                crowd.add(person, number)
    run.crowd = crowd
    clocks.end_broken_waits(run)
    treatments.stop_entrants_courses(run, step)


def give_way(page, chances, number):
    for move in chances:
        if move.entry.get("gives_way"):
            left = max(0, 1 - sum(chance for other, chance in chances.items() if other is not move))
            page.add(f"{move.name}_gave_way", move, number, chances[move] > left + 1e-9)
            chances[move] = min(chances[move], left)


def end_a_wait(scene, moves, chances, person):
    """The first that is due takes all whom the other moves leave."""
    for move in filter(clocks.is_wait, moves):
        if move.is_open_to(scene, person) and clocks.is_due(scene, move, person):
            chances[move] = max(0, 1 - sum(chances.values()))
            return


def make(scene, page, move, person, number):
    """The person after the step's one choice, and the levels in which it put them."""
    if move is None:
        return person, []
    if not has_rate(move.entry) and move.stages_left(person) > 1:
        return move.passing(person, 1), []
    record_move(scene, page, move, person, number)
    return move.after(scene, person), move.new_levels(person)


def pass_stages(scene, open_moves, before, after, number, made, new_levels):
    """Staged moves with a rate draw nearer, unless the step has started their stages again."""
    people = [(after, number)]
    for move in open_moves if scene.model.is_alive(after) else []:
        if move.stages > 1 and has_rate(move.entry) and move is not made and not move.is_reset_by(new_levels):
            chances = stages_short_of_moving(scene, move, before)
            people = [
                (move.passing(person, passed), share)
                for person, part in people
                for passed, share in scene.run.chance.divide(part, chances)
            ]
    return people


def admit(scene, page, move, number, past=None):
    """New people, who start the strategy's treatments at once. `past` is the scene that `was` reads, if not this."""
    run, model = scene.run, scene.model
    levels = {model.state_of[level]: level for level in move.destinations}
    age = scene.value(move.entry["age"]) if "age" in move.entry else None
    crowd = Crowd()
    for person, part in run.starting.drawn(scene, number, levels, age, first_whole_cycle=run.cycle + 1):
        if model.is_alive(person):
            person = memory.remember(past or scene, treatments.start_strategys(scene, page, person, part))
            record_move(scene, page, move, person, part)
            person = move.with_values_set(scene, person)
        crowd.add(person, part)
    return crowd
