"""No message, however odd its arguments, may raise out of a node or stop the music."""

from hypothesis import given, settings
from hypothesis import strategies as st

from scoresync.protocol import osc
from scoresync.protocol.osc import Message
from scoresync.renderer.conditions import View
from tests.support import scores, wire
from tests.support.peers import STUDY, Ipad, IpadServer, Patch
from tests.support.virtual import World, piece

VERBS = {
    "Control": "Play Pause Reset Seek SeekFinished SetDuration SetOptions CountIn CueLightRed",
    "Server": "RegisterDevice RegisterExternal UnregisterExternal RegisterScores LoadRequest "
    "SecondaryPort SecondaryServer MakeSecondary RegisteredExternals UnregisteredExternals "
    "ClientList ProtocolVersion ConnectionOK RequestRejected LoadOK",
    "Renderer": "Fragments FragmentsRequest ScrollerData",
    "Sync": "Join Welcome Claim Open",
    "Score": "Load",
    "Master": "GetStatus",
}
ADDRESSES = ["/", "/Tick", "/Status", "/Ping", "/Pong"] + [
    f"/{family}/{verb}" for family, verbs in VERBS.items() for verb in verbs.split()
]
values = st.one_of(
    st.sampled_from([0, 1, -1, 20, 9000, 0.5, 1e-30, "New", "", wire.version(), b"{}", *STUDY]),
    st.integers(-(2**31), 2**31 - 1),
    st.floats(width=32),
)
messages = st.builds(Message, st.sampled_from(ADDRESSES), st.lists(values, max_size=7).map(tuple))
JUANITA = piece(prefs=scores.palindrome(), startoffset=100)


def can_draw(machine):
    state = machine.moment.state
    return machine.packages.renderer(state.listing).scene(state.conditions, View(800, 600)).nodes


@settings(max_examples=settings().max_examples // 2)
@given(st.lists(st.tuples(st.booleans(), messages), max_size=12))
def test_as_server(sent):
    world = World()
    server = world.server(JUANITA)
    stand, ipad, patch = world.player(server), Ipad(world, server), Patch(world, server)
    for by_udp, message in sent:
        packet = osc.encode(message)
        patch.send_raw(packet) if by_udp else ipad.write(ipad.link, wire.framed(packet))
        world.run(0.01)
    world.run(0.7)
    assert stand.health == "good"
    assert stand.latest == server.latest
    assert can_draw(stand)


@settings(max_examples=settings().max_examples // 2)
@given(st.lists(messages, max_size=12))
def test_as_device(sent):
    world = World()
    ipad = IpadServer(world)
    stand = world.player(ipad, JUANITA)
    world.run(0.1)
    for message in sent:
        for link in ipad.links:
            ipad.write(link, wire.framed(osc.encode(message)))
        world.run(0.05)
    assert can_draw(stand)
