"""Pieces and set lists stay, and two libraries merge."""

import os

import pytest

from scoresync.errors import ScoresyncError
from scoresync.stores import package_store
from tests.support.pieces import DataFolder, folder_of_parts, stroke


def pieces(data, tmp_path, *names):
    for name in names:
        if not (tmp_path / name).exists():
            folder_of_parts(tmp_path / name, name, ["Score", "Viola"])
    return [data.add(tmp_path / name) for name in names]


def test_a_piece_is_never_pruned_and_a_removed_one_comes_back_with_its_ink(
    data, tmp_path, monkeypatch
):
    kept, removed, plain = pieces(data, tmp_path, "Kept", "Removed", "Plain")
    data.librarian.save_set_list("Friday", [removed, kept])
    (mark,) = data.write(removed, stroke("part 1 page 1", 1))
    for edition in (removed, plain):
        data.librarian.remove(edition.piece)
    data.packages.close()
    monkeypatch.setattr(package_store, "KEEP_BYTES", 0)
    for path in (data.folder / "store-1").iterdir():
        os.utime(path, (0, 0))
    later = DataFolder(data.folder)
    stored = {path.stem for path in (data.folder / "store-1").iterdir()}
    assert stored == {kept.listing.digest, removed.listing.digest}
    assert (later.titles, later.librarian.set_list("friday")) == (["Kept"], [kept])
    assert later.marks(later.add(tmp_path / "Removed")) == {mark.id: mark}
    with pytest.raises(ScoresyncError, match="no set list 'Monday', only 'Friday'"):
        later.librarian.set_list("Monday")


def test_merging_joins_the_pieces_that_are_one_and_keeps_both_set_lists(data, tmp_path):
    other = DataFolder(tmp_path / "other")
    data.librarian.save_set_list("Friday", pieces(data, tmp_path, "A", "B"))
    other.librarian.save_set_list("Friday", pieces(other, tmp_path, "C", "B"))
    assert [data.library.store.merge_from(other.folder) for _ in range(2)] == [1, 0]
    lists = data.librarian.listing()["setLists"]
    assert (data.titles, list(lists)) == (["A", "B", "C"], ["Friday", "Friday (restored)"])
