import math
import struct
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import Raw

from scoresync.protocol import osc, sync
from scoresync.protocol.framing import Deframer, frame
from scoresync.protocol.osc import Message, ProtocolError
from tests.support import wire

texts = st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=20)
values = st.one_of(
    st.integers(-(2**31), 2**31 - 1),
    st.floats(width=32, allow_nan=False, allow_infinity=False),
    texts,
    st.binary(max_size=9),
)
messages = st.builds(Message, texts.map("/{}".format), st.lists(values, max_size=6).map(tuple))


@st.composite
def damaged(draw, originals):
    data = bytearray(draw(originals))
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.integers(0, 4))] = draw(st.binary(max_size=4))
    return bytes(data)


packets = st.recursive(
    messages.map(osc.encode),
    lambda inner: st.lists(inner, max_size=3).map(lambda p: wire.bundle(None, *p)),
)


@given(messages)
def test_what_we_write_reads_back_here_and_in_python_osc(message):
    packet = osc.encode(message)
    assert osc.decode(packet) == [(None, message)]
    assert wire.read(packet, 0).args == list(message.args)


@given(st.one_of(st.binary(max_size=64), damaged(packets)))
def test_any_bytes_give_messages_that_can_be_sent_on_or_a_protocol_error(packet):
    with suppress(ProtocolError):
        for _, message in osc.decode(packet):
            assert osc.decode_message(osc.encode(message)).address == message.address


@given(st.lists(messages, max_size=5), st.data())
def test_frames_may_be_split_and_joined_anywhere(sent, data):
    stream, deframer, received = b"".join(map(frame, sent)), Deframer(), []
    while stream:
        cut = data.draw(st.integers(1, len(stream)))
        received += map(osc.decode_message, deframer.feed(stream[:cut]))
        stream = stream[cut:]
    assert received == sent


def nested(depth):
    return wire.packet("/a") if depth == 0 else wire.bundle(None, nested(depth - 1))


@pytest.mark.parametrize(
    ("packet", "cause"),
    [
        (b"", "not an OSC packet"),
        (b"/a\0\0,f\0\0\x3f\x00", "cut short"),
        (b"/a\0\0,b\0\0\x7f\0\0\0", "cut short"),
        (b"#bundle\0" + bytes(8) + struct.pack(">i", -4), "cut short"),
        (b"/a\0\0,s\0\0\xff\0\0\0", "not UTF-8"),
        (b"/a\0\0,xi\0\0\0\0\1", "unknown OSC type tag 'x'"),
        (nested(9), "deeper than the limit of 8"),
    ],
)
def test_faults_are_named(packet, cause):
    with pytest.raises(ProtocolError, match=cause):
        osc.decode(packet)


def test_an_inner_bundle_is_never_earlier_than_the_outer():
    early, late = (wire.bundle(when, wire.packet("/a")) for when in (1.7e9, 1.9e9))
    times = [due for due, _ in osc.decode(wire.bundle(1.8e9 + 0.25, early, late))]
    assert times == [1.8e9 + 0.25, 1.9e9]


def test_time_tags_pass_the_wrap_in_2036():
    packet = b"#bundle\0" + struct.pack(">II", 10, 0) + wire.framed(wire.packet("/a"))
    assert osc.decode(packet)[0][0] == 2_085_978_496 + 10


def test_a_double_too_large_for_a_float_is_still_sent():
    assert math.isfinite(wire.read(osc.encode(Message("/a", (1e300,))), 0).args[0])


@pytest.mark.parametrize(
    "blob",
    [b"", b"[", b"\xff", b'{"digest": "../../etc", "offset": 0, "size": 1}', b"[" * 100_000],
    ids=range(5),
)
def test_a_bad_sync_message_is_a_protocol_error(blob):
    with pytest.raises(ProtocolError):
        sync.unpack(Message("/Sync/Want", (blob,)))


def test_later_versions_may_add_messages_and_fields():
    assert sync.unpack(Message("/Sync/Novel", (b"{}",))) is None
    assert sync.unpack(Message("/Sync/Ping", (b'{"sent": 1, "novel": 2}',))) == sync.Ping(1)


def test_a_long_note_is_deflated_and_one_that_swells_beyond_a_frame_is_refused():
    note = sync.Commit(Raw(b'"' + b"a" * 9000 + b'"'))
    assert len(sync.pack(note).args[0]) < 200
    assert sync.unpack(sync.pack(note)) == note
    with pytest.raises(ProtocolError, match="truncated"):
        sync.unpack(sync.pack(sync.Commit(Raw(b'"' + b"a" * 2**23 + b'"'))))
