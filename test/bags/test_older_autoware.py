"""A bag of `autoware_auto_perception_msgs`, whose definitions are in IDL and not in the bag."""

import pytest
from bag_making import blank, stamped, write_bag

from cav_coordinator.bags.bag import open_bag
from cav_coordinator.bags.definitions import typestore
from cav_coordinator.bags.selection import select
from cav_coordinator.messages import objects
from cav_coordinator.traffic.observations import Kind

PACKAGE = "autoware_auto_perception_msgs"
LIST = f"{PACKAGE}/msg/TrackedObjects"
OWN, GEOMETRY = f"{PACKAGE}::msg::", "geometry_msgs::msg::"
FIELDS = {  # only those that are read
    "TrackedObjects": f"std_msgs::msg::Header header; sequence<{OWN}Thing> objects;",
    "Thing": f"unique_identifier_msgs::msg::UUID object_id; sequence<{OWN}Guess> classification;"
    f"{OWN}Motion kinematics; {OWN}Outline shape;",
    "Guess": "uint8 label; float probability;",
    "Motion": f"{GEOMETRY}PoseWithCovariance pose_with_covariance;"
    f"{GEOMETRY}TwistWithCovariance twist_with_covariance;",
    "Outline": f"uint8 type; {GEOMETRY}Vector3 dimensions;",
}


def test_its_objects_are_found_and_read(tmp_path):
    folder = tmp_path / "src" / PACKAGE / "msg"
    folder.mkdir(parents=True)
    for name, fields in FIELDS.items():
        text = f"module {PACKAGE} {{ module msg {{ struct {name} {{ {fields} }}; }}; }};"
        (folder / f"{name}.idl").write_text(f'#include "some/msg/Other.idl"\n{text}\n')
    store = typestore(LIST, folders=[tmp_path / "src"])
    listed = stamped(blank(store, LIST), 5_000_000_000, "map")
    thing = blank(store, f"{PACKAGE}/msg/Thing")
    thing.classification = [store.types[f"{PACKAGE}/msg/Guess"](6, 1.0)]
    thing.kinematics.pose_with_covariance.pose.orientation.w = 1.0
    thing.kinematics.twist_with_covariance.twist.linear.x = 3.0
    listed.objects = [thing]
    row = "/objects", LIST, 5_000_000_000, bytes(store.serialize_cdr(listed, LIST))
    write_bag(tmp_path / "bag", [row], "sqlite3", stores={LIST: store})

    with open_bag(tmp_path / "bag", pytest.fail, [tmp_path / "src"]) as bag:
        (message,) = bag.messages(select(bag).inputs)
        (seen,) = objects.perception(message.content).objects
    assert (seen.kind, seen.speed) == (Kind.CYCLIST, 3.0)
