import msgspec
from hypothesis import given
from hypothesis import strategies as st
from msgspec import Raw

from scoresync.renderer.board import EMPTY, Write

writes = st.builds(
    lambda table, key, value: Write(table, key, Raw(msgspec.json.encode(value))),
    st.sampled_from(["a", "b"]),
    st.sampled_from([None, "x", "y", 'l"ong é']),
    st.none() | st.integers(0, 10**6) | st.text(max_size=5),
)


@given(st.lists(st.lists(writes, max_size=8), max_size=4))
def test_a_board_holds_the_last_writes_and_knows_its_size_on_the_wire(batches):
    board, expected = EMPTY, {"a": {}, "b": {}}
    for batch in batches:
        board = board.written(batch)
        for write in batch:
            if write.key is None:
                expected[write.table].clear()
            else:
                expected[write.table][write.key] = msgspec.json.decode(write.value)
    for name, rows in expected.items():
        kept = {key: value for key, value in rows.items() if value is not None}
        assert dict(board.table(name, object)) == kept
        assert (name in board) == bool(kept)
    assert board.size == sum(len(msgspec.json.encode(write)) + 1 for write in board.writes())
