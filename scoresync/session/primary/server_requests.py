"""`/Server` messages: registering, lists, and loading a score."""

from typing import NamedTuple

from msgspec import Raw

from scoresync.protocol import arguments, decibel, sync
from scoresync.protocol.osc import Message, ProtocolError, message
from scoresync.session.connections.externals import REGISTER, UNREGISTER, Externals
from scoresync.session.connections.incoming import COMMAND_BURST, COMMANDS_PER_SECOND
from scoresync.session.log.session_log import from_wire
from scoresync.session.primary.device_list import DeviceList
from scoresync.session.primary.ipad_pings import IpadPings
from scoresync.session.primary.line_of_succession import LineOfSuccession
from scoresync.session.primary.replies import Replies, Sender
from scoresync.session.primary.set_list import SetListKeeper
from scoresync.timing.rate_limit import RateLimit


class _Arranged(NamedTuple):
    scores: tuple[sync.Listing, ...]
    to_open: sync.Listing | None


class ServerRequests:
    def __init__(
        self,
        externals: Externals,
        succession: LineOfSuccession,
        device_list: DeviceList,
        pings: IpadPings,
        set_list: SetListKeeper,
        replies: Replies,
    ) -> None:
        self._externals, self._succession, self._device_list = externals, succession, device_list
        self._pings, self._set_list, self._replies = pings, set_list, replies
        self._rate_limits: dict[str, RateLimit] = {}

    def rate_limit_of(self, host: str) -> RateLimit | None:
        """An external gets one when it registers."""
        return self._rate_limits.get(host)

    def serve(self, sender: Sender, request: Message) -> None:
        client, host = sender.client, sender.host
        match request.address:
            case "/Server/GetClientList":
                self._replies.reply(sender, self._device_list.for_ipads())
            case "/Server/GetScoreList":
                self._replies.reply(sender, self._set_list.score_list())
            case address if address == REGISTER and host:
                self._register(host, request)
            case address if address == UNREGISTER and host:
                self._unregister(host, request)
            case "/Server/AddScores" if sender.kind == "stand":
                scores = Raw(arguments.blob(request, 0, "scores"))
                self._set_list.add(from_wire(scores, tuple[sync.Listing, ...]))
            case "/Server/ArrangeScores" if sender.kind == "stand":
                arranged = Raw(arguments.blob(request, 0, "scores"))
                self._set_list.arrange(*from_wire(arranged, _Arranged))
            case "/Pong" if client:
                self._pings.pong(client, request)
            case "/Server/SecondaryPort" if client:
                self._succession.answered(client, request)
            case "/Server/LoadOK" if client:
                self._set_list.loaded(client)
            case "/Server/RegisterScores" if client:
                self._set_list.listed_by(client)
            case _:
                raise ProtocolError(f"{request.address} is not a request that the server knows")

    def load(self, sender: Sender, request: Message, at: float) -> None:
        chosen = self._set_list.choose(decibel.read_identity(request))
        if not isinstance(chosen, str):
            if sender.host:
                self._replies.reply(sender, message("/Server/RequestOK"))
            self._set_list.load(chosen, at)
        elif sender.is_local:
            self._replies.refuse(sender, chosen)
        else:
            self._replies.reply(sender, message("/Server/RequestRejected", chosen))

    def _register(self, host: str, request: Message) -> None:
        if endpoint := self._externals.register(host, request):
            self._rate_limits.setdefault(host, RateLimit(COMMANDS_PER_SECOND, COMMAND_BURST))
            # The successors learn of it first, in case this is the server's last moment.
            self._succession.review()
            self._externals.send(endpoint, message("/Server/RegistrationOK"))

    def _unregister(self, host: str, request: Message) -> None:
        self._externals.unregister(host, request)
        if not self._externals.is_registered(host):
            self._rate_limits.pop(host, None)
        self._succession.review()
