from tests.support.processes import eventually
from tests.web.conftest import DEMOS
from tests.web.test_pictures import assert_same_picture


def test_a_page_gives_its_touches_and_keys(start_node, tab):
    place = start_node(augmented=True)
    place.send("/ITL/scene/a", "set", "rect", 1.0, 1.0)
    for event in (("mouseDown",), ("mouseUp",), ("keyUp", "x")):
        place.send("/ITL/scene/a", "watch", *event, "/ITL/log", "write", event[0], "$x[0,4]")
    page = tab(place.link(), part=0)
    page.until("screen.showing?.scene.keys['x up']")
    page.touch([(690, 384)])
    page.page.keyboard.press("x")
    lines = ["mouseDown 3", "mouseUp 3", "keyUp 2"]
    eventually(lambda: place.moment.conditions.value("log", dict, {}).get("lines") == lines)


def test_a_signal_over_a_score_looks_as_it_does_in_pygame(start_node, tab):
    place = start_node(DEMOS / "signal.dsz")
    place.send("/ITL/scene/signal/t", *(n / 200 for n in range(200)))
    assert_same_picture(tab(place.link(), part=0, name="Stand"), place)
