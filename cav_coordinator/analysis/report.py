"""report.html: the assets and a run's data, joined into one page that needs nothing else."""

import base64
import gzip
import hashlib
import json
from collections.abc import Mapping
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from cav_coordinator.analysis.audit import Audit
from cav_coordinator.analysis.report_data import report_data
from cav_coordinator.analysis.ride import FIRM
from cav_coordinator.simulation.records import Run

SCRIPTS = ("run.js", "top_view.js", "chart.js", "charts.js", "page.js")
NOT_DEFINED = "–"


def render_report(run: Run, audit: Audit, summary: Mapping[str, Any]) -> str:
    data = json.dumps(report_data(run, audit), separators=(",", ":"), allow_nan=False)
    script = "\n".join(_asset(name) for name in SCRIPTS)
    verdict, tone = _verdict(summary)
    scenario = run.scenario
    return Template(_asset("page.html")).substitute(
        title=escape(scenario.name),
        description=escape(scenario.description),
        verdict=verdict,
        tone=tone,
        setting=escape(
            f"{summary['cavs']} CAV, {summary['hdvs']} human-driven · {summary['end_time']:.1f} s"
            f" · {scenario.parameters.cost} · {scenario.parameters.solver}"
        ),
        figures=_headline(summary, scenario.parameters.time_gap, scenario.parameters.period),
        version=escape(summary["version"]),
        style=_asset("page.css"),
        data=base64.b64encode(gzip.compress(data.encode(), 6, mtime=0)).decode(),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (files("cav_coordinator.analysis") / "assets" / name).read_text(encoding="utf-8")


def _verdict(summary: Mapping[str, Any]) -> tuple[str, str]:
    if summary["collisions"] or summary.get("sumo_collisions"):
        return "A CAV collided", "bad"
    if not summary["completed"]:
        return "Interrupted", "warn"
    if summary["stranded"]:
        return f"No collision, {summary['stranded']} stranded", "warn"
    if summary.get("under_way"):
        return f"No collision, {summary['under_way']} still under way", "good"
    return ("No collision, all through", "good") if summary["vehicles"] else ("No vehicles", "warn")


def _headline(summary: Mapping[str, Any], time_gap: float, period: float) -> str:
    def shown(key: str, unit: str = "", digits: int = 0) -> str:
        value = summary[key]
        return NOT_DEFINED if value is None else f"{value:,.{digits}f} {unit}".strip()

    def tone(key: str, if_any: str = "warn") -> str:
        return if_any if summary[key] else ""

    gap = summary["min_cav_time_gap"]
    tiles = [
        (
            "Collisions",
            shown("collisions"),
            f"CAV at fault in {shown('collisions_at_fault')}"
            + (f"; SUMO counts {shown('sumo_collisions')}" if "sumo_collisions" in summary else ""),
            tone("collisions", "bad"),
        ),
        (
            "Least time gap",
            f"over {summary['time_gap_window']:g} s" if gap is None else f"{gap:.1f} s",
            f"CAV; desired {time_gap:g} s",
            "warn" if gap is not None and gap < time_gap else "",
        ),
        ("Mean delay", shown("mean_delay", "s", 1), f"worst {shown('max_delay', 's', 1)}", ""),
        ("Travel time", shown("travel_time_sum", "s", 1), "sum over the CAVs", ""),
        ("Stranded", shown("stranded"), f"of {summary['vehicles']:,}", tone("stranded")),
        (
            "Emergency brakes",
            shown("emergency_brakes"),
            f"hardest {shown('max_braking', 'm/s²', 1)}",
            tone("emergency_brakes"),
        ),
        (
            "Peak jerk",
            shown("peak_jerk", "m/s³", 1),
            f"median {shown('median_peak_jerk', 'm/s³', 1)}",
            "",
        ),
        ("Firm brakes", shown("firm_brakes"), f"past {FIRM:g} m/s²", ""),
        (
            "Tracking error",
            "not known"
            if summary["max_tracking_error"] is None
            else shown("max_tracking_error", "m", 2),
            "the most off a profile",
            "",
        ),
        ("Interventions", shown("interventions"), "by a CAV's own sensors", tone("interventions")),
        ("Fallbacks", shown("fallbacks"), f"in {summary['cycles']:,} cycles", tone("fallbacks")),
        (
            "Cycle time, p99",
            shown("cycle_ms_p99", "ms", 1),
            f"period {1000 * period:g} ms",
            tone("overruns"),
        ),
    ]
    return "\n".join(
        f'<div class="{mood}"><dt>{label}</dt><dd class="value">{value}</dd><dd>{note}</dd></div>'
        for label, value, note, mood in tiles
    )
