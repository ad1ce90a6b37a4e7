"""Plays a world with no coordinator."""

import numpy as np
import pytest
import shapely

from cav_coordinator.simulation.scenario_file import scenario_from_mapping
from cav_coordinator.simulation.world import open_world


@pytest.fixture
def world_of():
    return lambda **scenario: open_world(scenario_from_mapping(scenario))


@pytest.fixture
def play(world_of):
    def run(**scenario):
        world = world_of(**scenario)
        while not world.finished:
            world.advance()
            world.collect()
        return world.record()

    return run


@pytest.fixture
def contacts():
    """The pairs of ids whose footprints touch, by polygons and so apart from the world's tables."""

    def find(trace):
        centre = trace.x + 1j * trace.y
        corners = np.outer(trace.length, [1, 1, -1, -1]) + np.outer(trace.width, [1j, -1j, -1j, 1j])
        corners = centre[:, None] + corners / 2 * np.exp(1j * trace.yaw)[:, None]
        boxes = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
        pairs = set()
        for apart in range(1, np.unique(trace.time, return_counts=True)[1].max()):
            near = np.abs(centre[apart:] - centre[:-apart]) < trace.length.max() + 2
            rows = np.flatnonzero(near & (trace.time[apart:] == trace.time[:-apart]))
            rows = rows[shapely.intersects(boxes[rows], boxes[rows + apart])]
            pairs |= {tuple(sorted((trace.id[k], trace.id[k + apart]))) for k in rows}
        return pairs

    return find
