import pygame
import pytest

from tests.support.augmented import Viewer, package
from tests.support.driven_stand import DrivenStand

COUNTER = "~n set rect 0.1 0.1; ~a set rect 1 0.5;"


def test_time_events_fire_on_entering_and_leaving_but_not_on_jumping_over():
    viewer = Viewer(
        f"{COUNTER} ~a watch timeEnter 1 2 (~n dx 1); ~a watch timeLeave 1 1 2 1 (~n dy 1)"
    )
    viewer.do("~a date 5", "~a date 1", "~a date 1.5", "~a date 2", "~a date 0")
    assert (viewer.get("n", "x"), viewer.get("n", "y")) == (1, 1)


def test_a_loop_in_time_does_not_drift():
    viewer = Viewer(f"{COUNTER} ~a watch timeLeave 0 '1/3' (~a date 0, ~n dx 1); ~a tempo 70")
    viewer.wait_until(100)
    assert (viewer.get("n", "x"), viewer.get("a", "date")) == (87, (1, 6))


def test_backwards_and_in_ticks():
    viewer = Viewer(
        f"{COUNTER} ~a watch timeEnter 1 2 (~a tempo -240); ~a watch timeEnter -1 0 (~a tempo 0);"
        "~a watch ddate (~n dx 1); ~a tempo 240"
    )
    viewer.wait_until(5)
    assert (viewer.get("a", "date"), viewer.get("n", "x")) == (
        (-1, 10_000),
        pytest.approx(200, abs=2),
    )


def test_a_clock_that_bounces_on_one_boundary_is_stopped():
    viewer = Viewer(
        f"{COUNTER} ~a watch timeEnter 1 2 (~a tempo -60);"
        "~a watch timeLeave 1 2 (~a tempo 60); ~a tempo 60"
    )
    viewer.wait_until(5)
    assert viewer.get("a", "tempo") == 0


@pytest.mark.parametrize(
    ("variables", "text"),
    [
        ("'$x' '$y' '$absx' '$x[0,10]' '$x[0.,1.]'", "0.25 0 300 7 0.75"),
        ("'$sx' '$rdate' '$date[1/2]' '$date%f'", "0.25 3 4 5 2 2.75"),
        ("'$name' '$address' '$scene' '$(~$self get width)'", "a /ITL/scene/a scene 1"),
    ],
)
def test_variables_of_an_event(variables, text):
    viewer = Viewer(f"{COUNTER} ~a date 2; ~a watch mouseDown (~t set txt {variables})")
    viewer.do("~a event mouseDown 300 100")
    assert viewer.say("~t get")[0][-1] == text


def test_flat_lists_user_events_and_the_stack():
    viewer = Viewer(f"{COUNTER} /ITL/scene watch newElement (~$self z 9);")
    viewer.do("~a watch GO ~n x '$1' , ~n dy 1", "~a watch+ GO ~n dy 1", "~a push", "~a watch")
    assert "nothing watches" in viewer.error("~a event GO 1")
    viewer.do("~a pop", "~a event GO 0.5", "~b set layer", "~b watch del ~n scale 3", "~b del")
    assert [viewer.get("n", name) for name in ("x", "y", "scale")] == [0.5, 2, 3]


def test_a_stand_gives_its_pointer_and_its_keys():
    events = ["mouseEnter", "mouseDown", "mouseMove", "mouseUp", "doubleClick", "mouseLeave"]
    watches = "".join(f"~a watch {e} (/ITL/log write {e} '$x[0,4]' '$sy');" for e in events)
    watches += "~a watch keyDown d (/ITL/log write down); ~a watch keyUp d (/ITL/log write up);"
    driver = DrivenStand(package(f"~a set rect 1 1; {watches}"), size=(1000, 800))
    for kind, pos in (("MOTION", (310, 400)), ("BUTTONDOWN", (310, 400)), ("MOTION", (690, 500))):
        driver.inputs.handle(
            pygame.Event(getattr(pygame, f"MOUSE{kind}"), pos=pos, button=1, rel=(0, 0))
        )
        driver.inputs.end_frame()
    driver.inputs.handle(pygame.Event(pygame.MOUSEBUTTONUP, pos=(690, 500), button=1))
    driver.inputs.handle(pygame.Event(pygame.WINDOWLEAVE))
    driver.key(pygame.K_d, "d")
    driver.inputs.handle(pygame.Event(pygame.KEYUP, key=pygame.K_d, mod=0, unicode="d"))
    driver.wait()
    assert driver.now.moment.conditions.value("log", dict, {})["lines"] == [
        *("mouseEnter 0 0", "mouseDown 0 0", "mouseMove 3 0.25", "mouseUp 3 0.25"),
        *("mouseLeave 0 -1", "down", "up"),
    ]
    assert not driver.stand.dark
