"""300 WebSocket stands on one server: the time from a patch's datagram until the last has the news.

They have 20 sizes of screen, and ping four times a second, which is the most that a page does.
The baseline is a bare aiohttp server that passes each datagram on to every socket.
"""

import asyncio
import gc
import json
import random
import sys
import time

import aiohttp
import numpy as np

from tests.support.processes import ROOT, Processes
from tests.support.sockets import UdpPatch
from tests.support.web_node import socket_address

STANDS, COMMANDS = 300, 100
BARE = """
import asyncio, socket
from aiohttp import web
lines = []
async def line(request):
    ws = web.WebSocketResponse(compress=False); await ws.prepare(request); lines.append(ws)
    async for _ in ws: await ws.send_str('{"type":"pong"}')
    return ws
async def main():
    app = web.Application(); app.add_routes([web.get("/socket", line)])
    runner = web.AppRunner(app); await runner.setup()
    tcp = socket.create_server(("127.0.0.1", 0)); await web.SockSite(runner, tcp).start()
    udp = socket.socket(type=socket.SOCK_DGRAM); udp.bind(tcp.getsockname()); udp.setblocking(False)
    print("bare on", tcp.getsockname()[1], flush=True)
    while await asyncio.get_running_loop().sock_recv(udp, 999):
        for ws in lines: await ws.send_str('{"type":"transport"}')
asyncio.run(main())
"""


def run(processes: Processes) -> None:
    port = int(processes.start(sys.executable, "-c", BARE).says(r"bare on (\d+)")[1])
    scroll = processes.serve(ROOT / "scoresync" / "demos" / "estuary.dsz")
    canvas = processes.serve("--canvas")
    with UdpPatch(scroll.port) as conductor, UdpPatch(canvas.port) as composer:
        composer.send("/Renderer/Command/canvas/addEllipse", "dot", 0, 0, 0, 50, 50)
        cases = {
            "bare broadcast": (
                f"http://127.0.0.1:{port}/",
                "transport",
                lambda n: conductor.socket.sendto(b"x", ("127.0.0.1", port)),
            ),
            "Play and Pause": (
                scroll.link("player"),
                "transport",
                lambda n: conductor.send("/Control/Pause" if n % 2 else "/Control/Play"),
            ),
            "a Canvas command": (
                canvas.link("player"),
                "scene",
                lambda n: composer.send("/Renderer/Command/dot/setPosition", n + 1, 0),
            ),
        }
        bare = None
        for name, case in cases.items():
            median, high, most = 1000 * np.percentile(asyncio.run(_measure(*case)), (50, 99, 100))
            bare = bare or median
            print(
                f"{name}: median {median:.1f} (ratio {median / bare:.1f})  "
                f"p99 {high:.1f}  max {most:.1f} ms"
            )


async def _measure(link: str, kind: str, send) -> list[float]:
    awaited, heard, times = f'{{"type":"{kind}"', {}, []

    async def listen(number: int, line) -> None:
        async for news in line:
            if news.data.startswith(awaited):
                heard.setdefault(number, time.perf_counter())

    async def ping(line) -> None:
        await asyncio.sleep(random.random())
        while True:
            await line.send_str('{"type":"ping","sent":1}')
            await asyncio.sleep(0.25)

    async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as client:
        tasks = []
        for number in range(STANDS):
            line = await client.ws_connect(socket_address(link))
            size = {"width": 800 + 20 * (number % 20), "height": 700}
            await line.send_str(json.dumps({"type": "show", "name": f"Stand {number}", **size}))
            tasks += map(asyncio.create_task, (listen(number, line), ping(line)))
        gc.freeze()  # a full collection here would count against the server
        await asyncio.sleep(3)
        for count in range(COMMANDS):
            heard.clear()
            started = time.perf_counter()
            send(count)
            await asyncio.sleep(random.uniform(0.3, 0.4))
            assert len(heard) == STANDS, f"{len(heard)} stands were reached"
            times.append(max(heard.values()) - started)
        for task in tasks:
            task.cancel()
    return times
