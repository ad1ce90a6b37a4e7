import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from bench_traffic import cav, human, seen
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import serialize_message

from cav_coordinator import msg
from cav_coordinator.messages import reading
from cav_coordinator.messages.inbox import Delivery
from cav_coordinator.profiles.plan import Status
from cav_coordinator.profiles.reasons import Action, Reason, Rule
from cav_coordinator.ros import writing
from cav_coordinator.ros.diagnostics import ERROR, OK, WARN, PlanningHealth
from cav_coordinator.ros.input_health import InputHealth
from cav_coordinator.traffic.observations import Mode


def says(rig, part, text):
    rig.heard["diagnostics"].clear()
    return rig.until(lambda: [s for s in rig.statuses(part) if text in s.message])[-1]


def test_rates_ages_and_skew(bench):
    rig = bench()
    for _ in range(3):
        now = rig.time
        rig.cycle(cav(now - 0.1), cav(now), seen(now - 0.05))
    level, _, values = rig.status("inputs")
    assert level == OK
    assert (values["cav_states_hz"], values["cav_states_age_s"]) == ("10.000", "0.200")
    assert (values["perception_hz"], values["perception_age_s"]) == ("5.000", "0.250")

    rig.cycle(cav(rig.time + 3600, "fast"), seen(rig.time - 0.8))
    level, message, values = rig.status("inputs")
    assert level == WARN
    assert "the clock of CAV fast is 3600.00 s ahead" in message
    assert "perception is 0.80 s behind" in message
    assert (values["clock_skew_s"], values["dropped_stamp_in_future"]) == ("3600.000", "1")

    rig.cycle(cav(rig.time), seen(rig.time))
    level, _, values = rig.status("inputs")
    assert (level, values["dropped"]) == (OK, "1")


def planning(**status):
    report = PlanningHealth().report(msg.Cycle(published=True), Status(cavs=2, **status), "")
    said = report.status("/coordinator", "planning")
    return said, {pair.key: pair.value for pair in said.values}


def test_a_hold_is_explained_a_hard_brake_warns_and_a_lock_is_an_error():
    holds = Reason("a", Action.HOLD, Rule.WALKERS_AND_CYCLISTS, "w", "crosses")
    said, values = planning(reasons=(holds,))
    assert said.level == OK
    assert values["reason_1"] == "a holds under rule 9 (walkers and cyclists): w crosses"
    brakes = Reason("b", Action.HARD_BRAKE, Rule.STOPPING_DISTANCE, "h", "")
    said, _ = planning(reasons=(holds,) * 50 + (brakes,))
    assert said.level == WARN
    assert said.message == "b must brake hard under rule 4 (stopping distance): h"
    said, values = planning(locks=(("a", "h"),))
    assert (said.level, values["locks"]) == (ERROR, "1")
    assert "a -> h -> a" in said.message


def test_reasons_and_locks_are_bounded():
    names = tuple(f"{k:0128}" for k in range(500))
    reasons = tuple(Reason(n, Action.HARD_BRAKE, Rule.HUMANS, n, "out of turn") for n in names)
    said, values = planning(reasons=reasons, locks=(names,) * 50)
    assert (values["reasons"], values["locks"]) == ("500", "50")
    assert len(serialize_message(said)) < 20_000


def test_slow_perception_is_a_warning_once_its_rate_is_known():
    health = InputHealth()
    reports = [health.report(k / 2, Delivery(perception=[seen(k / 2)]), {}) for k in range(12)]
    assert not reports[2].findings
    assert reports[-1].findings == [(WARN, "perception arrives at only 2.0 Hz")]


def test_a_list_is_judged_by_its_head(bench):
    rig = bench()
    publisher = rig.node.create_publisher(msg.Perception, "perception", 10)
    rig.until(publisher.get_subscription_count)
    for frame in ("map", "/map"):  # with and without padding before the list's length
        whole = serialize_message(seen(rig.time, human(), frame=frame))
        at = 20 if frame == "map" else 24
        for data in (whole, whole[:12], whole[:60], whole[:at] + b"\xff" * 4 + whole[at + 4 :]):
            publisher.publish(data)
    assert len(rig.cycle().perception) == 2
    values = rig.status("inputs")[2]
    assert (values["dropped_malformed"], values["dropped_too_large"]) == ("4", "2")


def test_fallbacks_slack_and_cycle_time():
    def report(duration, mode, **status):
        cycle = msg.Cycle(
            header=writing.header(5.0, "map"),
            start=writing.stamp(5.2),
            cav_states=[cav(5.0, mode=mode), cav(4.9, mode=Mode.TRACKING)],
            published=True,
            duration=duration,
        )
        return health.report(cycle, Status(**status), "")

    health = PlanningHealth()
    assert [text for _, text in report(0.19, Mode.FALLBACK, slack=0.3).findings] == [
        "the cycle nearly overran lead_time",
        "slack in use: a time gap is 0.30 s short",
        "driving their fallback: a",
    ]
    report(0.01, Mode.FALLBACK)
    calm = report(0.01, Mode.TRACKING)
    assert not calm.findings
    assert (calm.values["fallbacks"], calm.values["longest_cycle_ms"]) == (1, 190)


def test_a_cav_that_is_sent_on_sight_raises_no_warning_until_its_profile_is_old():
    def report(now, *profiles):
        state = cav(now, mode=Mode.FALLBACK, plan_id=1)
        cycle = msg.Cycle(header=writing.header(now, "map"), cav_states=[state], published=True)
        cycle.start, cycle.plan = writing.stamp(now + 0.2), msg.Plan(id=1, profiles=profiles)
        return health.report(cycle, Status(), "")

    health = PlanningHealth()
    samples = {"time": [0.0, 1.0], "position": [0.0, 1.0], "speed": [1.0, 1.0]}
    life = {"start": writing.stamp(5.2), "expires": writing.stamp(5.201)}
    before = report(5.0, msg.Profile(vehicle="a", **life, **samples)).values["fallbacks"]
    sent = report(5.5)
    assert (sent.findings, sent.values["on_sight"], sent.values["fallbacks"]) == ([], 1, before)
    assert report(8.5).findings == [(WARN, "driving their fallback: a")]


def test_mended_objects_are_counted_apart_from_dropped_ones():
    report = InputHealth().report(5.0, Delivery(mended=1), {}, 2)
    assert (report.values["mended"], report.values["dropped"]) == (3, 0)
    assert [level for level, _ in report.findings] == [WARN]


def test_a_peer_that_cannot_connect_is_named_until_it_goes(bench):
    rig = bench()
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    subscription = rig.node.create_subscription(msg.Plan, "plan", lambda _: None, latched)
    status = says(rig, "connections", f"/{rig.namespace}/probe on /{rig.namespace}/plan")
    assert status.level == ERROR
    assert "transient local" in status.message.lower()
    rig.node.destroy_subscription(subscription)
    assert says(rig, "connections", "ok").level == OK
    rig.node.create_publisher(msg.Plan, "plan", 1)
    assert says(rig, "connections", "its own namespace").level == ERROR


def test_a_second_publisher_of_perception_is_a_warning_until_it_goes(bench):
    rig = bench()
    second = rig.node.create_publisher(msg.Perception, "perception", 1)
    assert says(rig, "connections", "2 publishers of perception").level == WARN
    rig.node.destroy_publisher(second)
    assert says(rig, "connections", "ok").level == OK


def test_a_clock_that_is_missing_pauses_and_jumps_back(bench):
    rig = bench(time=None)
    assert says(rig, "clock", "nothing has been heard on /clock").level == WARN

    def play():
        rig.set_clock(1000.0)
        return [rig.cycle(cav(rig.time, position=20 + 1.6 * k), seen(rig.time)) for k in range(3)]

    first = play()
    says(rig, "clock", "stands still")
    assert rig.heard["cycles"][-1] is first[-1]
    resumed = rig.cycle(cav(rig.time, position=24.8), cav(rig.time, "b", "south_left"))
    assert (resumed.sequence, len(resumed.plan.profiles)) == (first[-1].sequence + 1, 2)

    again = play()
    assert again[0].sequence <= 1
    assert [list(cycle.plan.order) for cycle in again] == [["a"]] * 3
    assert all(cycle.published for cycle in again)
    assert says(rig, "clock", "jumped back by 0.8 s").level == WARN


def test_an_inactive_node_says_so_and_plans_nothing(bench):
    rig = bench(autostart=False)
    assert says(rig, "planning", "not active").level == WARN
    assert not rig.heard["cycles"]


def test_two_junctions_side_by_side_keep_to_themselves(bench):
    north, south = bench(), bench(time_gap=2.0)
    assert north.cycle(cav(north.time, "n"), seen(north.time)).plan.order == ["n"]
    assert south.cycle(cav(south.time, "s"), seen(south.time)).plan.order == ["s"]
    assert says(north, "connections", "ok").name == f"{north.namespace}/coordinator: connections"


def test_a_cycle_first_reads_what_is_still_queued(bench, monkeypatch):
    rig = bench()
    monkeypatch.setattr("cav_coordinator.ros.listener.TURN", 0.0)  # as if cycles left no time
    monkeypatch.setattr("cav_coordinator.ros.listener.CATCH_UP", 60.0)
    states = [cav(rig.time - k / 1000) for k in reversed(range(100))]
    assert rig.cycle(*states).cav_states[-1] == states[-1]


def test_what_is_cut_for_lack_of_time_is_recorded_and_named(bench):
    rig = bench()
    for _ in range(2):
        rig.coordinator._headroom.took(1.0, 1, 0.2)
    cycle = rig.cycle(cav(rig.time), seen(rig.time))
    assert reading.cycle_cuts(cycle) == {"search_width": 2, "max_optimised": 16}
    assert reading.cycle_parameters(cycle).max_optimised == 16
    assert "plans with search_width 2, max_optimised 16" in rig.status("planning")[1]
