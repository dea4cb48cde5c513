"""The device list in words, for a terminal and a screen alike."""

from typing import NamedTuple

from scoresync.protocol.sync import Device


class LocalScreens(NamedTuple):
    """This node's own rows: the part in its window, and the browsers that it serves."""

    part: str = ""
    browsers: tuple[Device, ...] = ()


HEADINGS = ("Name", "Role", "Part", "Delay", "Clock error")


def device_cells(device: Device) -> tuple[str, ...]:
    part = "no score yet" if device.has_score is False else device.part
    if device.role == "primary":
        return device.name, "server", part, "", ""
    error = _milliseconds(device.clock_error)
    return device.name, device.role, part, _milliseconds(device.delay), error and f"±{error}"


def _milliseconds(seconds: float | None) -> str:
    return "" if seconds is None else f"{seconds * 1000:.2f} ms"
