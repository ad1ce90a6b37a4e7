"""The topics' names and qualities of service."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

CAV_STATES = "cav_states"
CAV_RESPONSES = "cav_responses"
PERCEPTION = "perception"
INDICATORS = "indicators"
CROSSING_ORDER = "crossing_order"
PLAN = "plan"
CYCLES = "cycles"
MARKERS = "markers"
DIAGNOSTICS = "/diagnostics"

# All CAVs share each of their topics, whose queue must hold what they send during a cycle.
STATES_DEPTH = 1024
PERCEPTION_DEPTH = 16

# A recorder that starts with the node finds it some cycles late, and still gets the first.
CYCLES_QOS = QoSProfile(depth=32, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def best_effort(depth: int) -> QoSProfile:
    """A subscription with this profile connects to reliable and best-effort publishers alike."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)
