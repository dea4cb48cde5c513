import pytest

from scoresync.formats.ensemble_file import read_ensemble
from tests.support.editing import Library

FILE = """
unlisted = "viewer"
[roles]
Podium = "conductor"
"Desk 4" = "copyist"
[[groups]]
name = "Firsts"
part = "Violin 1"
leaders = ["Desk 1"]
stands = ["Desk 2", "Desk 4"]
[profiles.copyist]
pending = ["all"]
valid = ["text"]
"""
BOWING, SLUR, NOTE, CUT = "add p1m1n1 up-bow", "slur p1m1n1 p1m2n2", "delete p1m1n1", "cut 2"


def verdict(library, command, *who, **options):
    answer = library.ask(command, *who, **options)
    if answer.error:
        return "refused"
    status = library.history()[-1]["status"]
    library.do("undo")
    return status


@pytest.mark.parametrize(
    ("role", "verdicts"),
    [
        ("viewer", "refused refused refused refused refused"),
        ("player", "valid pending refused refused refused"),
        ("leader", "valid valid pending refused refused"),
        ("conductor", "valid valid valid valid valid"),
        ("archivist", "valid valid valid valid valid"),
    ],
)
def test_the_default_roles(role, verdicts):
    library, commands = Library(), (BOWING, SLUR, NOTE, CUT, "add p4m1n1 accent")
    assert " ".join(verdict(library, command, role, 1) for command in commands) == verdicts
    assert bool(library.ask("validate all", role).error) == (role != "archivist")


def test_the_file_gives_roles_and_parts_by_name():
    library = Library()
    library.do(["ensemble", FILE])

    def of(name, command, role="", **proof):
        return verdict(library, command, role, 4, author=name, **proof)

    assert [of(name, SLUR) for name in ("desk 1", "Desk 2", "Desk 3")] == [
        "valid",
        "pending",
        "refused",
    ]
    assert [of("Desk 4", each) for each in (NOTE, "add p1m1n1 text Hi")] == ["pending", "valid"]
    assert (of("Podium", CUT), of("Desk 1", "add p4m1n1 accent")) == ("valid", "refused")
    assert of("Desk 1", SLUR, "player", by_link=True) == "valid"
    assert of("Podium", CUT, "player", by_link=True) == "refused"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("unlisted = viewer", "line 1"),
        ("version = 2", "version 1 only"),
        ("colour = 1", "unknown field `colour`"),
        ('[roles]\nA = "king"', "no profile 'king'"),
        (
            '[[groups]]\nname = "Harps"\npart = "Harp"',
            "the group 'Harps': the score has no part 'Harp'",
        ),
        ('[profiles.player]\nvalid = ["bowing"]', "the families are bowings"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
)
def test_a_faulty_file_is_refused(text, cause):
    assert cause in Library().refusal(["ensemble", text])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, encoding):
    text = FILE.replace("Firsts", "Premi\u00e8res")
    (path := tmp_path / "e.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_ensemble(path) == text


def test_the_default_file_says_what_holds_without_one():
    library = Library()
    library.do(["ensemble", library.work.ensemble_text(library.journal.archive)])
    assert [verdict(library, each, "", 1, author="A") for each in (BOWING, SLUR, NOTE)] == [
        "valid",
        "pending",
        "refused",
    ]


def test_a_player_undoes_only_their_own_last_until_another_leans_on_it():
    library = Library()
    made = library.do("insert p1m1n1 c", "leader", 1).id
    library.do("add p1m2n1 accent", "leader", 1)
    library.do(f"add {made} up-bow", "player", 1)
    assert library.numbers("status=pending") == [1, 3]
    assert "their own last" in library.refusal("undo 1", "leader", 1)
    assert library.do("undo", "leader", 1).command == 2
    assert "command 3, by player, depends on it" in library.refusal("undo", "leader", 1)


def test_execution_mode_stops_every_change():
    library = Library()
    library.do(BOWING)
    library.do("mode EXECUTION")
    assert all("execution mode" in library.refusal(each) for each in (NOTE, "undo", "flush"))
    assert "for the archivist" in library.refusal("mode editing", "conductor")
    library.do("mode editing")
    assert library.do(NOTE).command == 2


def test_a_group_whose_part_is_lacking_changes_nothing_and_the_rest_holds():
    library = Library()
    harps = '[[groups]]\nname = "Harps"\npart = "Harp"\nleaders = ["Desk 9"]\n'
    oboes = '[[groups]]\nname = "Oboe"\npart = 1\nleaders = ["Desk 8"]\n'
    library.do(["ensemble", "file", FILE.replace("[profiles", harps + oboes + "[profiles")])
    names = "Desk 1", "Desk 3", "Desk 8", "Desk 9"
    verdicts = [verdict(library, BOWING, "", 1, author=name) for name in names]
    assert verdicts == ["valid", "refused", "refused", "refused"]
