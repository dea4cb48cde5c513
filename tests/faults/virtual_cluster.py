"""Real nodes and journal files, in virtual time. Each fault gives what mends it."""

from scoresync.errors import ScoresyncError
from tests.faults.history import SCORE, bad_packet, sight_of
from tests.support import wire
from tests.support.editing import Orchestra
from tests.support.virtual import Machine


class VirtualCluster:
    def __init__(self, folder, seed, stands):
        (source := folder / "score.gmn").write_bytes(SCORE)
        self._orchestra = Orchestra(folder, stands, seed, source)
        self._world, self.run = self._orchestra.world, self._orchestra.world.run
        self.names = [machine.name for machine in self._orchestra.machines]

    def sights(self):
        return {
            machine.name: sight_of(machine.session_view, machine.local_time, self._world.now)
            for machine in self._orchestra.alive
        }

    def acknowledged(self):
        return {token for token, answer in self._orchestra.answers.items() if not answer.error}

    def ask(self, name, words):
        self._orchestra.ask(self._machine(name), words)

    def send(self, name, command):
        self._machine(name).send(*command)

    def kill(self, name):
        machine = self._machine(name)
        machine.kill()
        others = [other for other in self._orchestra.alive if other is not machine]
        return lambda: self._orchestra.restart(machine, others[-1])

    def freeze(self, name):
        self._machine(name).freeze()
        return self._machine(name).thaw

    def cut_off(self, name):
        self._world.cut(self._machine(name))
        return self._world.heal

    def stall_a_reader(self, name):
        reader = self._world.player(self._machine(name), port=0)
        self.run(0.05)
        reader.freeze()
        return reader.kill

    def flood(self, name):
        pest, target = Machine(self._world), self._machine(name).endpoint
        line = pest.dial(target)
        self.run(0.02)
        pest.send_datagram(target, wire.packet("/Server/RegisterExternal", wire.version(), 9))
        for _ in range(30):
            pest.send_datagram(target, packet := bad_packet(self._world.chance))
            pest.write(line, wire.framed(packet))
        return pest.kill

    def fill_the_disk(self, name):
        def refuse(*_):
            raise ScoresyncError("edits cannot be kept: database or disk is full")

        journal_disk = self._machine(name).journal_disk
        save, journal_disk.save = journal_disk.save, refuse
        return lambda: setattr(journal_disk, "save", save)

    def _machine(self, name):
        return self._orchestra.machines[self.names.index(name)]
