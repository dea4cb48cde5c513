import asyncio
import socket
from unittest.mock import Mock

from scoresync.net import connection


def test_a_slow_reader_that_catches_up_after_the_close_gets_everything(monkeypatch, caplog):
    async def run():
        loop, received = asyncio.get_running_loop(), 0
        with socket.create_server(("127.0.0.1", 0)) as server:
            line = connection.Connection(Mock(), 1, dialled=True)
            transport, _ = await loop.create_connection(lambda: line, *server.getsockname())
            transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
            with server.accept()[0] as reader:
                reader.setblocking(False)
                line.write(bytes(200_000))
                line.close()
                assert transport.get_write_buffer_size()
                while data := await loop.sock_recv(reader, 2**20):
                    received += len(data)
        await asyncio.sleep(1)
        return received

    monkeypatch.setattr(connection, "_CLOSING_SECONDS", 1)
    assert asyncio.run(run()) == 200_000
    assert not caplog.records
