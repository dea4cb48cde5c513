"""A score type: each player has a pendulum, and plays as it passes the middle.

A tap on a pendulum, or `/Renderer/Rest PLAYER`, gives that player a rest or ends it.
"""

import math
from collections.abc import Iterator

from scoresync import plugin
from scoresync.plugin import Conditions, Ellipse, Group, Message, Rectangle, Scene, Track, View


class Pendulums(plugin.Renderer):
    def __init__(self, score: plugin.Score) -> None:
        super().__init__(score)
        self.players = score.settings.whole("players", 1, 8, default=4)
        self.parts = ("Everybody", *(f"Player {n}" for n in range(1, self.players + 1)))

    def scene(self, conditions: Conditions, view: View) -> Scene:
        nodes: list[plugin.Node] = [Rectangle(x=511, y=40, width=2, height=660, opacity=0.3)]
        for player in range(1, self.players + 1):
            period, length = self._period(conditions, player), 120 + 500 * player / self.players
            swing = Track(((0, -40), (period / 2, 40), (period, -40)), "cosine", period=period)
            bob = Ellipse(
                x=-24,
                y=length - 24,
                width=48,
                height=48,
                colour=(220, 60, 20) if view.part in (0, player) else (190, 190, 190),
                stroke=4 if self._rests(conditions, player) else 0,
                action=plugin.sends("/Renderer/Rest", player),
            )
            cord = Rectangle(x=-0.5, width=1, height=length - 24)
            nodes.append(Group(x=512, y=40, rotation=swing, children=(cord, bob)))
        return Scene(view.width, view.height, self.score.background, (plugin.fitted(view, nodes),))

    def receive(self, incoming: Message, desk: plugin.Desk) -> None:
        if incoming.address == "/Renderer/Rest":
            player = plugin.integer(incoming, 0, "player")
            if not 1 <= player <= self.players:
                raise plugin.ProtocolError(
                    f"/Renderer/Rest: expected a player, 1 to {self.players}"
                )
            desk.set(f"rest {player}", not self._rests(desk.conditions, player))

    def cues(self, conditions: Conditions, start: float, end: float) -> Iterator[plugin.Cue]:
        for player in range(1, self.players + 1):
            half = self._period(conditions, player) / 2
            for count in range(math.floor(start / half), math.ceil(end / half)):
                if not self._rests(conditions, player):
                    yield (count + 0.5) * half, Message("/External/Note", (player,))

    def _period(self, conditions: Conditions, player: int) -> float:
        """The same on every device, and new after each Reset."""
        return 2 + player * 0.4 + conditions.chance(conditions.take, player).uniform(0, 0.3)

    def _rests(self, conditions: Conditions, player: int) -> bool:
        return conditions.value(f"rest {player}", bool, False)
