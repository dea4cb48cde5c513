"""A backend for mido that prints what it is sent."""

import time

from mido.ports import BaseOutput


def get_devices(**options):
    return [{"name": "Paper synth", "is_input": False, "is_output": True}]


class Output(BaseOutput):
    def _send(self, message):
        print(time.time(), message.type, flush=True)
