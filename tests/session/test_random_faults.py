"""Seeded histories of kills, freezes, partitions and commands. Each must end as one session."""

import os
import random

import pytest

from tests.score_types.canvas.conftest import BLANK
from tests.session.test_failover import is_one_session
from tests.support import scores
from tests.support.offline_score import command
from tests.support.peers import Patch
from tests.support.virtual import ensemble, piece, spread

HISTORIES = int(os.environ.get("SCORESYNC_HISTORIES", "16"))
COMMANDS = [("/Control/Play",), ("/Control/Pause",), ("/Control/Seek", 0.3), ("/Control/Reset",)]


def make_trouble(world, machines, chance, commands):
    alive = [machine for machine in machines if machine.alive]
    victim = chance.choice([m for m in alive if m.leads] * 3 + alive)
    fault = chance.choice(["kill", "freeze", "thaw", "cut", "split", "heal", "slow", "command"])
    if fault == "kill" and len(alive) > 2:
        victim.kill()
    elif fault == "freeze":
        victim.freeze()
    elif fault == "thaw":
        for machine in alive:
            machine.thaw()
    elif fault == "cut":
        world.cut(victim)
    elif fault == "split":
        world.cut(*chance.sample(alive, len(alive) // 2))
    elif fault == "heal":
        world.heal()
    elif fault == "slow":
        victim.extra_delay = chance.choice([0, 0.02, 0.1])
    elif commands and victim.running:
        victim.send(*chance.choice(COMMANDS))


@pytest.mark.parametrize("seed", range(HISTORIES))
def test_any_history_ends_as_one_session(seed):
    chance = random.Random(seed)
    commands = seed % 2 == 1
    world, server, stands = ensemble(
        chance.randint(2, 5), piece(duration=3600), seed=seed, delay=(0.001, 0.01)
    )
    machines = [server, *stands]
    Patch(world, server).send("/Control/Play")
    world.run(2)
    started = world.now - server.position
    last = {machine: machine.position for machine in machines}

    def watch(seconds):
        """With no command after Play, nothing may ever move a screen back, or far."""
        for _ in range(round(seconds / 0.05)):
            world.run(0.05)
            for machine in machines if not commands else ():
                if machine.running:
                    assert machine.position > last[machine]
                    assert machine.position == pytest.approx(world.now - started, abs=0.11)
                    last[machine] = machine.position

    for _ in range(10):
        make_trouble(world, machines, chance, commands)
        watch(chance.choice([0.05, 0.3, 0.7, 1.5, 5]))
    world.heal()
    alive = [machine for machine in machines if machine.alive]
    for machine in alive:
        machine.extra_delay = 0
        machine.thaw()
    watch(12)

    assert is_one_session(alive)
    assert len({machine.latest for machine in alive}) == 1
    assert spread(alive) < 0.002


@pytest.mark.parametrize("seed", range(HISTORIES // 2))
def test_any_history_ends_with_one_canvas(seed):
    chance = random.Random(seed)
    world, server, stands = ensemble(3, BLANK, seed=seed, delay=(0.001, 0.01))
    machines = [server, *stands]
    for number in range(10):
        make_trouble(world, machines, chance, commands=False)
        for _ in range(chance.choice([1, 6, 14, 30])):
            name, sender = f"o{chance.randrange(number + 1)}", chance.choice(machines)
            sender.send(*command(f"canvas addLayer {name} 0 0 0 9 9"))
            sender.send(*command(chance.choice([f"{name} move 99 99 2", f"{name} remove"])))
            sender.send(f"/Renderer/Command/{name}/loadImage", scores.plain(number + 1, 1))
            world.run(0.05)
    world.heal()
    alive = [machine for machine in machines if machine.alive]
    for machine in alive:
        machine.extra_delay = 0
        machine.thaw()
    world.run(12)

    assert is_one_session(alive)
    assert len({machine.latest for machine in alive}) == 1
    assert not any(machine.moment.awaits_blobs for machine in alive)
