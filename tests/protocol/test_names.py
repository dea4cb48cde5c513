import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoresync.errors import ScoresyncError
from scoresync.protocol.arguments import label
from scoresync.protocol.endpoints import Endpoint, exported, imported, is_nearby, parse_endpoint
from scoresync.protocol.service_names import Sighting, instance_name


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("10.0.0.2", ("10.0.0.2", 3514)),
        (" desk.local:99 ", ("desk.local", 99)),
        ("::1", ("::1", 3514)),
        ("[::1]", ("::1", 3514)),
        ("[fe80::1%en0]:4000", ("fe80::1%en0", 4000)),
    ],
)
def test_addresses(typed, expected):
    assert parse_endpoint(typed) == expected


@pytest.mark.parametrize("typed", ["", ":1", "a:", "a:0", "a:65536", "a:b", "[::1", "http://a:1"])
def test_bad_addresses(typed):
    with pytest.raises(ScoresyncError):
        parse_endpoint(typed)


def test_what_counts_as_nearby():
    near = ["127.0.0.9", "172.31.0.1", "169.254.3.3", "::ffff:192.168.1.1", "fd00::1", "fe80::1%2"]
    far = ["172.32.0.1", "192.0.2.1", "::ffff:203.0.113.1", "2001:db8::1", "0.0.0.0", "desk"]
    assert list(filter(is_nearby, near + far)) == near


def test_a_link_local_scope_is_replaced_by_the_receivers_own():
    on_the_wire = exported(Endpoint("fe80::7%3", 1), "fe80::1%3")
    assert on_the_wire.host == "fe80::7"
    assert imported(on_the_wire, "fe80::1%9").host == "fe80::7%9"


def test_a_label_loses_terminal_codes_and_keeps_joined_letters():
    assert label("a\x1b[2J\nb\u200dc") == "a [2J b\u200dc"


def test_each_half_of_a_service_name_is_cut_to_29_characters():
    assert instance_name("s" * 40, "d" * 40, 2) == "s" * 29 + "." + "d" * 29 + "(2)"


@given(st.text(min_size=1), st.text(min_size=1), st.integers(0, 19))
def test_a_service_name_fits_one_label_and_is_found_by_its_score(score, device, clashes):
    name = instance_name(score, device, clashes)
    assert len(name.encode()) <= 63
    assert Sighting(name, (), None).plays(score)
