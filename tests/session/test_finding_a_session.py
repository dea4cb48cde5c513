from tests.session.test_failover import is_one_session
from tests.support.peers import IpadServer
from tests.support.virtual import World, piece


def test_players_without_a_file_join_a_server_that_starts_later():
    world = World(discovery=True)
    stands = [world.player() for _ in range(3)]
    world.run(5)
    assert not any(stand.advert for stand in stands)
    server = world.server()
    world.run(2)
    assert server.leads
    assert is_one_session([server, *stands])
    assert all(stand.packages.packages == server.packages.packages for stand in stands)


def test_players_that_start_together_agree_on_a_leader():
    for seed in range(10):
        world = World(seed, discovery=True)
        stands = [world.player(None, piece()) for _ in range(5)]
        world.run(8)
        assert is_one_session(stands)
        assert sum(bool(stand.advert) for stand in stands) == 1


def test_a_player_joins_only_a_session_of_its_score():
    world = World(discovery=True)
    servers = [world.server(piece(name), name=name) for name in ("One", "Two")]
    by_file, by_name = world.player(None, piece("Two")), world.player(wanted_score="One")
    apart = world.player(None, piece("Three"))
    world.run(5)
    assert [stand.session_view.connection.leader for stand in (by_file, by_name)] == ["Two", "One"]
    assert all(machine.leads for machine in (*servers, apart))


def test_two_servers_of_one_score_stay_two_ensembles():
    world = World(discovery=True)
    servers = [world.server(), world.server()]
    world.run(10)
    assert all(server.leads for server in servers)


def test_a_player_in_mid_piece_is_not_interrupted_by_a_new_server():
    world = World(discovery=True)
    stand = world.player(None, piece())
    stand.send("/Control/Play")
    server = world.server()
    world.run(5)
    assert stand.moment.motion == "playing"
    stand.send("/Control/Reset")
    world.run(2)
    assert is_one_session([server, stand])


def test_a_server_restarted_at_another_address_is_known_by_its_name():
    world = World(discovery=True)
    server, stand = world.server(), world.player()
    world.run(2)
    server.send("/Control/Play")
    world.run(2)
    server.kill()
    world.run(2)
    again = world.server()
    world.run(4)
    assert is_one_session([again, stand])
    assert again.moment.motion == "playing"


def test_a_player_joins_a_discovered_ipad():
    world = World(discovery=True)
    IpadServer(world).advertise()
    same, other = world.player(None, piece()), world.player(None, piece("Other"))
    world.run(3)
    assert (same.health, other.health) == ("good", "leading")


def test_a_player_without_a_file_says_why_it_does_not_join_an_ipad():
    world = World(discovery=True)
    IpadServer(world).advertise()
    stand = world.player()
    world.run(1)
    assert "start with the score's file" in stand.session_view.notice.text


def test_a_player_told_to_connect_waits_for_the_server():
    world = World()
    server = world.server()
    server.kill()
    stand = world.player(server)
    world.run(10)
    assert (stand.health, stand.session_view.connection.detail) == (
        "searching",
        "connection refused",
    )
    again = world.server(host=server.host)
    world.run(1)
    assert is_one_session([again, stand])


def test_a_watcher_never_leads():
    world = World()
    server = world.server()
    watcher = world.player(server, port=0)
    world.run(2)
    server.kill()
    world.run(10)
    assert watcher.health == "lost"
