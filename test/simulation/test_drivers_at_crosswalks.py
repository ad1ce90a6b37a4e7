import pytest
from closed_loop_cases import cav, human, play, scripted
from crosswalk_cases import crosswalk_at, speed_at, stood_on_it, waits

from cav_coordinator import InputError
from cav_coordinator.simulation.scenario_file import scenario_from_mapping


@pytest.fixture(params=["builtin", pytest.param("sumo", marks=pytest.mark.slow)])
def simulator(request):
    if request.param == "sumo":
        pytest.importorskip("libsumo", reason="needs the sumo extra")
    return request.param


def test_a_driver_slows_for_one_who_waits_and_stops_for_one_who_crosses(simulator):
    keys = {"junction": crosswalk_at(-20), "simulator": simulator, "duration": 15}
    driver = human("h", "west_straight", 30, 10)
    assert speed_at(play(driver, obstacles=[waits(-20)], **keys), "h", -22) < 3.3
    run = play(driver, obstacles=[waits(-20, 3, side=1)], **keys)
    assert 8.5 < run.passes("h", 66.1) < 14
    assert not run.audit.human_contacts


PATHS = {
    "south_straight": {"points": [[2, -90], [2, 90]]},
    "west_straight": {"points": [[-90, -2], [90, -2]], "stop_line": 75},
}


@pytest.mark.parametrize("roads", [{"right_of_way": "right_before_left"}, {"paths": PATHS}])
def test_a_driver_who_gives_way_waits_before_the_crosswalk_and_then_goes(simulator, roads):
    major = [scripted(f"m{k}", "south_straight", 60 - 20 * k, 9) for k in range(4)]
    junction = crosswalk_at(-18, **roads)
    driver = human("h", "west_straight", 45, 6)
    run = play(driver, *major, junction=junction, simulator=simulator, duration=20)
    assert run.motion("h").stops
    assert not stood_on_it(run, "h")
    assert run.passes("h") < 20


def test_a_driver_and_a_cav_wait_behind_a_painted_line(simulator):
    major = [scripted(f"m{k}", "south_straight", 60 - 20 * k, 9) for k in range(3)]
    keys = {"junction": crosswalk_at(40, paths=PATHS), "simulator": simulator, "duration": 9}
    for minor in (human("v", "west_straight", 55, 5), cav("v", "west_straight", 55, 5)):
        run = play(minor, *major, **keys)
        assert run.position("v", 5.5) <= 75 - 2.4 < run.position("v", 9)


def test_a_driver_in_a_queue_leaves_the_crosswalk_free(simulator):
    cars = scripted("q", "west_straight", 57, 0), human("h", "west_straight", 20, 8)
    run = play(*cars, junction=crosswalk_at(-40), simulator=simulator, duration=10)
    assert 44 < run.position("h", 10) < 46.1


def test_an_arrival_enters_able_to_stop_before_a_crosswalk():
    traffic = {"rate": 20_000, "cav_share": 0}
    trace = play(junction=crosswalk_at(-65), traffic=traffic, duration=2).world.trace
    assert 0 < trace.speed[trace.x < -85].max() < 9 < trace.speed[trace.x > 85].min()


def test_sumo_refuses_a_walker_who_crosses_elsewhere():
    document = {"junction": crosswalk_at(-20), "simulator": "sumo", "traffic": {}}
    with pytest.raises(InputError, match=r"obstacles\[0\]: .* only at a crosswalk"):
        scenario_from_mapping({**document, "obstacles": [waits(-30, 3)]})
