import pytest

from tests.support.augmented import Viewer

RECT = "~a set rect 1 1;"


@pytest.mark.parametrize(
    ("script", "text"),
    [
        ("~t set txt 7 / 2", "3"),
        ("~t set txt 7. / 2 (1 + 2) * -3 7 % 4 1e-3", "3.5 -9 3 0.001"),
        ("v = 1 2; ~t set txt $v * 10 -$v $v + $v", "10 20 -1 -2 2 4"),
        ("i = 1; ~t set txt $i++ $i --$i", "1 2 1"),
        ("~t set txt 'a' + 1 @min(3 1 2) @max(4 9)", "a1 1 9"),
        ("~t set txt ($OSId >= 3 ? $OSName : 1 / 0) (!0 ? x : y)", "Linux x"),
        (
            '(* a (* b *) c *) ~t # d\n set txt "say \\"x\\";\n"; __END__ ~t set txt no',
            'say "x";\n',
        ),
        ("~t set txt x\n~t x 0.5\ny = 2\n~t set txt $(~t get x) $y\n", "0.5 2"),
        ("m = (~t set txt one : ~t set txt two); $m;", "two"),
    ],
)
def test_scripts(script, text):
    assert Viewer(script).say("~t get") == [("/ITL/scene/t", "set", "txt", text)]


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("<? var x = 1; ?>", "JavaScript is not supported"),
        ("~v set video a.mp4;", "video is not supported"),
        ("~a rotatex 3;", "rotatex is not supported"),
        ("~a watch touchBegin (~a x 1);", "the event touchBegin is not supported"),
        ("~a watch mouseDown (~a export);", "export is not supported"),
        ("~a x $nothing;", "$nothing is not defined"),
        ("~a x 1 / 0;", "division by zero"),
        ("~nobody x 1;", "incorrect OSC address: /ITL/scene/nobody"),
        ("~i set img '../x.png';", "outside the score's folder"),
        ("~i set img '/etc/x.png';", "outside the score's folder"),
        ("/ITL quit;", "quit is ignored"),
        ("/ITL require 9.0 (~a y 1);", "needs INScore 9"),
    ],
)
def test_what_is_skipped_is_named_with_its_line_and_the_rest_loads(line, problem):
    viewer = Viewer(f"{RECT}\n{line}\n~a z 2;", is_faulty=True)
    assert viewer.problems[0].startswith("piece.inscore, line 2: ")
    assert problem in viewer.problems[0]
    assert viewer.get("a", "z") == 2


def test_a_syntax_error_has_a_line_and_a_column_and_ends_the_script():
    viewer = Viewer(f"{RECT}\n~a x );\n~a z 2;", is_faulty=True)
    assert "line 2, column 16: expected ; or a new line, not ')'" in viewer.problems[0]
    assert viewer.get("a", "z") == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_a_script_reads_alike_however_it_was_saved(encoding, newline):
    script = f"# x{newline}/ITL/scene/t set txt 'caf\xe9'{newline}/ITL/scene/t x 1{newline}"
    viewer = Viewer("/ITL load b.inscore", **{"b.inscore": script.encode(encoding)})
    assert (viewer.say("~t get")[0][-1], viewer.get("t", "x")) == ("caf\xe9", 1)


def test_loops_end_with_an_error():
    assert (
        "deeper than the limit of 8"
        in Viewer("/ITL load piece.inscore", is_faulty=True).problems[0]
    )
    for loop in ("~a dx 0", "localhost:7000/ITL/scene/a dx 0"):
        viewer = Viewer(f"{RECT} ~a watch dx ({loop});")
        assert "limit of 4000 messages" in viewer.error("~a dx 1")
        assert viewer.get("a", "x") == 1
    doubling = "v = 1 1;" + "v = $v $v;" * 60
    assert "limit of 2000000 values" in Viewer(doubling, is_faulty=True).problems[0]
    assert "limit of 32" in Viewer("~a x " + "(" * 999, is_faulty=True).problems[0]


def test_patterns_never_create_and_spare_the_nodes():
    viewer = Viewer("~a1 set rect 1 1; ~a2 set layer; ~b1 set layer; ~signal/s 0. 1.;")
    for pattern, names in (
        ("*", "a1 a2 b1"),
        ("?1", "a1 b1"),
        ("[^a]?", "b1"),
        ("{a2,b*}", "a2 b1"),
    ):
        assert [r[0][11:] for r in viewer.say(f"~{pattern} get x")] == names.split()
    viewer.do("~z* set rect 1 1", "~a*/kid x 1", "~a*/kid set layer", "~a1 del")
    assert [reply[0] for reply in viewer.say("/ITL/scene get")] == [
        f"/ITL/scene/{name}" for name in ("a2", "a2/kid", "b1")
    ]
    viewer.do("~* del")
    assert (viewer.say("/ITL/scene get"), viewer.get("signal/s", "size")) == ([], 2)


@pytest.mark.parametrize(
    ("said", "attribute", "value"),
    [
        ("color 1. 0. -1.", "color", (255, 128, 0, 255)),
        ("color 200. 0. 1.", "color", (200, 0, 1, 255)),
        ("color '0x10203040'", "color", (16, 32, 48, 64)),
        ("color teal; ~a dred 5", "color", (5, 128, 128, 255)),
        ("hue 120; ~a saturation 100; ~a brightness 1.", "color", (0, 255, 0, 255)),
        ("hsb -1. 1. 1.", "color", (0, 255, 255, 255)),
        ("scale 2; ~a dscale 3", "scale", 6),
        ("rotatez 10; ~a dangle 5", "angle", 15),
        ("date '3/4'; ~a ddate 0.7; ~a clock", "date", (701, 480)),
        ("duration 2; ~a durClock", "duration", (193, 96)),
        ("x 0.5; ~a set txt hi", "x", 0.5),
        ("alias '/p' 'x[0,100]' y; /p 75 0.2", "x", 0.5),
        ("alias '/p'; /p penWidth 3", "penWidth", 3),
    ],
)
def test_verbs(said, attribute, value):
    assert Viewer(f"{RECT} ~a {said};").get("a", attribute) == value


@pytest.mark.parametrize(
    "said",
    ["color 1 0. 0", "date 1. 4.", "date 1 0", "dclock", "x", "x nan", "fontSize 9", "event GO"],
)
def test_a_bad_message_changes_nothing(said):
    viewer = Viewer(RECT)
    before = viewer.say("~a get *")
    assert viewer.error(f"~a {said}").startswith(f"incorrect parameters: /ITL/scene/a {said}")
    assert viewer.say("~a get *") == before


def test_all_that_get_gives_would_set_the_same():
    first = Viewer(
        "~a set arc 1 0.5 10 90; ~a color 1 2 3 4; ~a effect blur 3; ~a date 1 3; ~a alias '/a';"
        "~a map n '([-1.,0.[ [-1.,1.[) ([0/1,1/1[)'; ~a watch timeEnter 1 2 (~a x 1, ~a y 1);"
    )
    second, replies = Viewer(), first.say("~a get *")
    for reply in replies:
        if reply[1] not in ("hsb", "hue", "saturation", "brightness"):
            assert not second.send("/Renderer/ITL", *reply).faults
    assert second.say("~a get *") == replies
    assert first.say("~a get x nonsense y") == [("/ITL/scene/a", "x", 0), ("/ITL/scene/a", "y", 0)]


def test_signals():
    viewer = Viewer("~signal/a size 40; ~signal/b 0. 0.; ~signal/p set a b 0.5; ~signal/q set p a;")
    viewer.do("~signal/a " + " ".join(f"{n}." for n in range(100)), "~signal/a 100.")
    assert viewer.say("~signal/a get")[0][1:] == tuple(range(61, 101))
    viewer.do("~signal/p 1. 2. 3. 4.", "~signal/p '[1]' 7.", "~signal/q '[0~3]' 8. 9.")
    assert viewer.say("~signal/a get")[0][-4:] == (1, 4, 8, 9)
    assert viewer.say("~signal/b get")[0][1:] == (2, 7)
    assert viewer.say("~signal/p get")[0][1:] == ("set", "a", "b", 3)
    assert (viewer.get("signal/q", "size"), viewer.get("signal/q", "dimension")) == (40, 4)
    assert "floats" in viewer.error("~signal/a 1")
