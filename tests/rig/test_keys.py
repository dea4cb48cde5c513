"""Real sockets on loopback."""

import json
import socket
import ssl
import urllib.error
import urllib.request
from contextlib import ExitStack
from datetime import UTC, datetime
from functools import cache
from ipaddress import ip_network

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

import scoresync
from scoresync.cli.key_options import key_of
from scoresync.cli.launch import Launch, running
from scoresync.errors import ScoresyncError
from scoresync.net.external import External
from scoresync.net.key_attempts import FREE_FAILURES
from scoresync.net.keys import Key, Tunnel
from scoresync.protocol import refusals
from scoresync.protocol.endpoints import Endpoint
from scoresync.renderer.abilities.parts import parts_in
from tests.support import wire
from tests.support.processes import ROOT, eventually
from tests.support.sockets import TcpPeer, UdpPatch
from tests.support.web_node import Caller, WebNode

SCORE, WORDS = ROOT / "scoresync/demos/bigclock.dsz", "wheat-lantern-ferry-ninety"
HERE = (ip_network("127.0.0.1"),)
key = cache(Key)


@pytest.fixture
def start_node(tmp_path):
    with ExitStack() as stack:
        names = iter("abcdef")
        yield lambda *paths, **options: stack.enter_context(
            WebNode(tmp_path / next(names), *paths, **options)
        )


def address(place):
    return Endpoint("127.0.0.1", place.node.config.port)


def refusal(place, tmp_path, proof):
    with running(Launch(data=tmp_path, connect=address(place), listens=False, key=proof)) as node:
        return eventually(lambda: node.session_view.connection.detail)


def get(url, context=None):
    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context)
    )
    try:
        with opener.open(url) as response:
            return response.status
    except urllib.error.HTTPError as error:
        error.close()
        return error.code


def test_a_key_always_derives_the_same():
    assert (
        key(WORDS).name == Key(f" {WORDS}\n").name == "62e10cd31fe3adbdff6f601a3bfbad2a.scoresync"
    )


def test_neither_the_key_nor_a_word_crosses_the_wire():
    ends, seen, heard = [Tunnel(key(WORDS), dialled=way) for way in (True, False)], b"", b""
    for turn in range(4):
        plain = ends[turn % 2].feed(heard)
        seen += (heard := ends[turn % 2].sealed(b"/Control/Play" * (turn == 2)))
    assert plain == b"/Control/Play"
    assert WORDS.encode() not in seen
    assert plain not in seen


def test_the_name_that_an_eavesdropper_sees_is_not_enough():
    thief = Key("guess")
    thief.name, thief.client.verify_mode = key(WORDS).name, ssl.CERT_NONE
    ends, heard = [Tunnel(thief, dialled=True), Tunnel(key(WORDS), dialled=False)], b""
    for turn in range(3):
        ends[turn % 2].feed(heard)
        heard = ends[turn % 2].sealed()
    with pytest.raises(ssl.SSLCertVerificationError):
        ends[1].feed(heard)


def test_each_mismatch_is_named(start_node, tmp_path):
    locked, unlocked = start_node(SCORE, key=key(WORDS), allowed=HERE), start_node(SCORE)
    assert refusal(locked, tmp_path, None) == refusals.NEEDS_KEY
    assert refusal(locked, tmp_path, key("other")) == refusals.WRONG_KEY
    assert refusal(unlocked, tmp_path, key(WORDS)) == refusals.HAS_NO_KEY


def test_without_the_key_no_port_says_or_does_anything(start_node):
    place = start_node(augmented=True, key=key(WORDS))
    config = place.node.config
    with TcpPeer.ipad(config.port) as ipad, socket.socket(type=socket.SOCK_DGRAM) as patch:
        patch.bind(("127.0.0.1", 0))
        patch.settimeout(0.3)
        patch.sendto(
            wire.packet("/Server/RegisterExternal", wire.version(), patch.getsockname()[1]),
            address(place),
        )
        patch.sendto(wire.packet("/ITL/stranger", "new"), ("127.0.0.1", config.score_port))
        with pytest.raises(TimeoutError):
            patch.recv(999)
        assert [heard.address for heard in ipad.heard] == ["/Sync/Locked"]
    assert parts_in(place.renderer, place.moment.conditions) == ("scene",)
    site = place.link("viewer").partition("?")[0]
    paths = ("", "console", "socket", "tile/a/light/1/1/0/0", "invitation", "export.pdf")
    assert {get(site + path) for path in paths} == {403}
    assert Caller(place.link("viewer")).hears("scene")
    assert 429 in [get(f"{site}?key=guess") for _ in range(60)]


def test_allowed_ipads_and_patches_come_in_but_never_lead(start_node):
    place = start_node(SCORE, key=key(WORDS), allowed=HERE)
    port = address(place).port
    with UdpPatch(port) as patch, TcpPeer(socket.create_connection(address(place))) as ipad:
        ipad.hears("/Server/ProtocolVersion")
        ipad.send("/Server/RegisterDevice", wire.version(), "iPad", "2.1.13")
        ipad.hears("/Server/ConnectionOK")
        patch.send("/Control/Play")
        ipad.hears("/Control/Play")
        assert not ipad.all("/Server/MakeSecondary")


def test_guessing_is_slowed_even_for_the_right_key(start_node):
    place, causes = start_node(SCORE, key=key(WORDS)), []
    for proof in [key("other")] * FREE_FAILURES + [key(WORDS)]:
        with pytest.raises(ScoresyncError) as error, External(address(place), proof):
            pass
        causes.append(str(error.value).partition(": ")[2])
    assert causes == [refusals.WRONG_KEY] * FREE_FAILURES + [refusals.TURNED_AWAY]


def test_the_key_holds_after_a_takeover_and_a_program_can_use_it(start_node, tmp_path):
    first = start_node(SCORE, key=key(WORDS))
    second = start_node(follows=first, key=key(WORDS))
    with scoresync.connect(str(address(second)), key=WORDS) as session:
        first.close()
        eventually(lambda: second.node.session_view.connection.health in ("leading", "cut off"))
        session.play()
        assert any(heard.address == "/Control/Play" for heard in session.messages(5))
    assert refusal(second, tmp_path, None) == refusals.NEEDS_KEY


def test_where_a_key_comes_from(tmp_path, monkeypatch):
    (file := tmp_path / "key").write_bytes(f"{WORDS}\r\n".encode("utf-16"))
    assert (key_of(None, None), key_of(None, file).name) == (None, key(WORDS).name)
    monkeypatch.setenv("SCORESYNC_KEY", "")
    with pytest.raises(ScoresyncError, match="SCORESYNC_KEY is empty"):
        key_of(None, None)


def certificate(path):
    private, name = (
        ec.generate_private_key(ec.SECP256R1()),
        x509.Name.from_rfc4514_string("CN=test"),
    )
    dates = datetime(2020, 1, 1, tzinfo=UTC), datetime(2090, 1, 1, tzinfo=UTC)
    builder = x509.CertificateBuilder(name, name, private.public_key(), 1, *dates)
    names = x509.SubjectAlternativeName([x509.DNSName("localhost")])
    pem, plain = serialization.Encoding.PEM, serialization.NoEncryption()
    public = (
        builder.add_extension(names, critical=False)
        .sign(private, hashes.SHA256())
        .public_bytes(pem)
    )
    path.write_bytes(public + private.private_bytes(pem, serialization.PrivateFormat.PKCS8, plain))
    return path


def test_https_uses_the_certificates_name(start_node, tmp_path):
    place = start_node(SCORE, key=key(WORDS), certificate=certificate(tmp_path / "site.pem"))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(tmp_path / "site.pem")
    assert place.link().startswith("https://localhost:")
    assert get(place.link(), context) == 200
    (tmp_path / "site.pem").write_text(json.dumps("no"))
    with pytest.raises(ScoresyncError, match="expected a certificate in PEM"):
        start_node(SCORE, certificate=tmp_path / "site.pem")
