import socket
import subprocess
import sys
from pathlib import Path

import pytest

from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.studies.campaign import cluster
from cav_coordinator.studies.campaign.plan import plan_campaign
from cav_coordinator.studies.campaign.runs import code_digest


@pytest.fixture
def local():
    """One worker with two threads, which must not share a SUMO."""
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as running:
        yield running


def test_a_cluster_gives_the_same_table(campaign, rows, local, monkeypatch):
    monkeypatch.setattr(cluster, "SUBMITTED", 2)
    options = ("--seeds", "3", "--sweep", "link.loss=0.5", "--sweep", "vehicles.a.speed=5")
    assert campaign(*options, "--dask", local.scheduler_address, out="there") == 0
    assert campaign(*options) == 0
    untimed = {"cycle_ms_p50": "", "cycle_ms_p99": ""}
    assert [row | untimed for row in rows("there")] == [row | untimed for row in rows()]
    assert len(rows()) == 3


def test_workers_need_no_map_file_and_each_run_has_its_own_sumo(local, tmp_path):
    pytest.importorskip("libsumo")
    generate = Path(pytest.importorskip("sumo").SUMO_HOME, "bin/netgenerate")
    net = tmp_path / "site.net.xml"
    grid = ["--grid", "--grid.number", "3", "--grid.length", "100"]
    subprocess.run([generate, *grid, "-o", net], check=True, capture_output=True)
    scenario = scenario_from_mapping(
        {
            "junction": {"map": str(net), "center": [100, 100], "control_radius": 60},
            "simulator": "sumo",
            "duration": 4,
            "traffic": {"rate": 5000},
        }
    )
    plan = plan_campaign(scenario, [], 2)
    net.write_text(net.read_text() + "\n")
    assert plan_campaign(scenario, [], 2).identity() != plan.identity()
    net.unlink()
    with cluster.connected(local.scheduler_address) as client:
        replies = dict(cluster.play_on(client, plan, plan.runs, code_digest()))
    assert [reply["summary"]["sumo_collisions"] for reply in replies.values()] == [0, 0]
    assert all(reply["summary"]["vehicles"] for reply in replies.values())


def test_an_address_with_no_scheduler_is_named(campaign, capsys, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert campaign("--dask", address) == 2
    assert f"{address}: cannot reach" in capsys.readouterr().err
    assert not Path("out").exists()


def test_a_missing_dask_is_named_with_its_install_command(campaign, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert campaign("--dask", "tcp://127.0.0.1:1") == 2
    assert 'pip install ".[dask]"' in capsys.readouterr().err


@pytest.mark.parametrize("address", ["foo://127.0.0.1:1", "tcp://127.0.0.1:x", "127.0.0.1:70000"])
def test_a_malformed_address_is_refused(campaign, capsys, address):
    pytest.importorskip("distributed")
    assert campaign("--dask", address) == 2
    assert "tcp://HOST:PORT" in capsys.readouterr().err
