"""Editing without a network, random commands, and an orchestra that edits through its faults."""

import random
import shlex
from functools import partial
from pathlib import Path

from scoresync.editing import reports
from scoresync.editing.batch import judge_batch
from scoresync.editing.edited_score import EditedScore
from scoresync.editing.journal import Journal, new_token
from scoresync.editing.operations import EditError
from scoresync.editing.requests import EditRequest
from scoresync.editing.typed_notes import figure_text
from scoresync.editing.work import Work
from scoresync.protocol.roles import link_key
from scoresync.protocol.sync import Ask
from tests.support import music, scores
from tests.support.processes import ROOT
from tests.support.virtual import World, opened

SLIPWAY = ROOT / "examples" / "slipway.gmn"
SECRET = "0" * 32


def package(source=SLIPWAY):
    return scores.zipped(scores.typed("Notation", None, {"music": source.read_bytes()}))


class Library:
    """One score and its journal."""

    def __init__(self, source=SLIPWAY):
        file = source.read_bytes() if isinstance(source, Path) else source.encode()
        self.work = Work(music.read(source), file)
        self.journal, self._chance = Journal(self.work.key), random.Random(1)

    def ask(self, text, role="archivist", part="", author="", **proof):
        words = shlex.split(text) if isinstance(text, str) else text
        ask = Ask(new_token(self._chance), tuple(words), author or role, str(part))
        self.journal, (answer,) = judge_batch(
            self.work, self.journal, [EditRequest(ask, 0.0, role, **proof)]
        )
        return answer

    def do(self, text, *who, **options):
        answer = self.ask(text, *who, **options)
        if answer.error:
            raise EditError(answer.error)
        return answer

    def refusal(self, text, *who, **options):
        before, error = self.journal, self.ask(text, *who, **options).error
        assert error
        assert self.journal is before
        return error

    @property
    def version(self):
        return self.journal.archive.version

    @property
    def score(self):
        return self.work.edited_score(self.version).score

    def history(self, *criteria):
        return reports.history(self.work, self.version, criteria)

    def numbers(self, *criteria):
        return [row["command"] for row in self.history(*criteria)]

    def cell(self, bar=1, part=1):
        return self.score.bars[bar - 1].cells[part - 1]

    def notes(self, bar=1, part=1):
        return " ".join(map(figure_text, self.cell(bar, part).figures))


def replayed(neutral, journal):
    """From nothing but the bytes."""
    archive = Journal(journal.work).extended(page.data for page in journal.records).archive
    return EditedScore(neutral, tuple(archive.version.commands.values())).score


def any_change(chance, score, bars=None, structural=0.06):
    """Words that most often make sense for that score."""
    index = chance.randrange(min(bars or len(score.bars), len(score.bars)))
    part = chance.randrange(len(score.parts))
    near = [bar.cells[part] for bar in score.bars[index : index + 2]]
    bar, other = score.bars[index].id, chance.choice(score.bars).id
    names = [figure.id for cell in near for figure in cell.figures] or [bar]
    one, two = chance.choice(names), chance.choice(names)
    nodes = [n.id for c in near for f in c.figures for n in (*f.markers, *f.heads)]
    nodes += [n.id for cell in near for n in (*cell.spans, *cell.directions)]
    pitch, length = chance.choice("cdefgab"), chance.choice(("4", "8", "16", "2.", "8:3"))
    symbol = chance.choice(("staccato", "up-bow", "down-bow", "accent", "2", "3", "p", "ff", "tie"))
    if chance.random() < structural:
        last = score.bars[min(index + chance.randrange(3), len(score.bars) - 1)].id
        return chance.choice(
            (
                ["cut", bar, last],
                ["insert-bars", bar, "2"],
                ["move", bar, last, other],
                ["transpose", bar, last, "m3", f"part={part + 1}"],
                ["transpose", "all", chance.choice(("M2", "-M2"))],
            )
        )
    return chance.choice(
        (
            *[["insert", one, f"{pitch}/{length}"], ["add", one, symbol]] * 3,
            ["insert", bar, f"r/{length}", f"part={part + 1}"],
            ["delete", one],
            ["delete", chance.choice(nodes or names)],
            ["delete", one, symbol],
            ["addh", chance.choice(("slur", "crescendo", "8va")), one, two],
            ["chord", one, pitch],
            ["pitch", one, chance.choice((pitch, "up", "r"))],
            ["duration", one, length],
            ["beam", one, two],
            ["unbeam", one],
        )
    )


class Orchestra:
    """Real nodes with real journal files, on a virtual network."""

    def __init__(self, folder, stands, seed=0, source=SLIPWAY):
        self.world, self.folder, self.package = World(seed), folder, package(source)
        self.work, self.chance = opened(self.package).inner.work, self.world.chance
        self.answers = {}
        self.machines = [self.start("server")]
        for number in range(stands):  # in turn, so that the first is the secondary
            self.machines.append(self.start(f"desk {number}", self.machines[0]))
            self.world.run(0.05)
        self.world.run(2)

    def start(self, name, leader=None, **options):
        (data := self.folder / name).mkdir(exist_ok=True)
        options |= {"name": name, "data": data, "link_secret": SECRET}
        if leader:
            return self.world.player(leader, **options)
        return self.world.server(self.package, **options)

    def restart(self, machine, contact=None):
        """With its disk, at its address."""
        leader = None
        if not machine.config.is_server:
            leader = next((m for m in self.alive if m.leads), contact)
        fresh = self.start(machine.name, leader, host=machine.host)
        self.machines[self.machines.index(machine)] = fresh
        return fresh

    @property
    def alive(self):
        return [machine for machine in self.machines if machine.alive]

    def ask(self, machine, words, role="archivist", part=""):
        """Gives the token, under which its answer comes."""
        words, token = (
            shlex.split(words) if isinstance(words, str) else words,
            new_token(self.chance),
        )
        ask = Ask(token, tuple(words), machine.name, str(part), key=role and link_key(SECRET, role))
        machine.handle("ask", ask, partial(self.answers.__setitem__, token))
        return token

    def do(self, machine, words, **who):
        token = self.ask(machine, words, **who)
        self.world.run_until(lambda: token in self.answers)
        return self.answers[token]

    def score_of(self, machine):
        return self.work.edited_score(self.work.archive(machine.session_view.journal).version).score

    def settle(self):
        def is_as_one():
            tips = {machine.session_view.journal.tip for machine in self.alive}
            return len(tips) == 1 == sum(machine.leads for machine in self.alive)

        for _ in range(2):
            self.world.run(2)
            self.world.run_until(is_as_one, limit=60, step=0.1)
        return self.alive[0].session_view.journal

    def storm(self, seconds, faults, splits=False):
        """Everybody adds words and notes, while machines are killed and restarted."""
        steps, dead = round(seconds * 20), []
        for step in range(steps):
            for machine in self.alive:
                if self.chance.random() < 0.1:
                    name = self.chance.choice(
                        self.chance.choice(self.work.neutral.bars).cells[0].figures
                    ).id
                    self.ask(
                        machine,
                        self.chance.choice((["add", name, "text", "x"], ["insert", name, "c/16"])),
                    )
            if step % (steps // faults) == 5:
                leaders = [machine for machine in self.alive if machine.leads]
                victim = self.chance.choice(leaders * len(self.alive) + self.alive)
                if splits and self.chance.random() < 0.5:
                    self.world.cut(victim, *self.chance.sample(self.alive, 1))
                else:
                    victim.kill()
                    dead.append(victim)
            elif step % (steps // faults) == steps // faults - 1:
                self.world.heal()
                while dead and any(machine.leads for machine in self.alive):
                    self.restart(dead.pop())
            self.world.run(0.05)
        self.world.heal()
        return self.settle()

    def lost_and_doubled(self, journal):
        tokens = [page.record.token for page in journal.records]
        acknowledged = {token for token, answer in self.answers.items() if not answer.error}
        return len(acknowledged - set(tokens)), len(tokens) - len(set(tokens))
