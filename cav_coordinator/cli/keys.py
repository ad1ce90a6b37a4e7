"""`cav-coordinator keys`."""

import argparse
import time

from cav_coordinator import link
from cav_coordinator.cli.arguments import path, whole_number
from cav_coordinator.cli.console import DONE, say, table

ACTIONS = {
    "init": "make a site's authority, and the roadside's keys",
    "enrol": "make a car's keys",
    "revoke": "shut a car's keys out for good",
    "list": "list the cars' certificates",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    for name, purpose in ACTIONS.items():
        action = actions.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        action.add_argument("site", metavar="DIR", type=path, help="the folder of the site's keys")
        if name in ("enrol", "revoke"):
            action.add_argument("vehicle", metavar="ID", help="the id in the car's states")
        if name == "enrol":
            days = whole_number(1, 7300)
            action.add_argument(
                "--days", metavar="N", type=days, default=365, help="their life (default: 365)"
            )
            action.add_argument(
                "--out", metavar="FOLDER", type=path, help="for them (default: one in DIR/cars)"
            )


def run(options: argparse.Namespace) -> int:
    link.require("cryptography")
    from cav_coordinator.link.authority import DAY, Authority
    from cav_coordinator.link.roster import ROSTER

    if options.action == "init":
        authority = Authority.create(options.site)
        say(f"made a site's authority; the roadside's keys are in {authority.roadside}")
        return DONE
    authority = Authority(options.site)
    if options.action == "list":
        rows = [
            (
                str(each.serial),
                repr(each.vehicle),
                time.strftime("%Y-%m-%d", time.gmtime(each.expires)),
                each.fault(time.time()) or "valid",
            )
            for each in authority.roster
        ]
        say(table([("serial", "id", "expires", "state"), *rows], right=[0]))
        return DONE
    if options.action == "enrol":
        folder = authority.enrol(options.vehicle, options.days * DAY, options.out)
        say(f"enrolled {options.vehicle!r}; its keys are in {folder}")
    else:
        authority.revoke(options.vehicle)
        say(f"revoked {options.vehicle!r}")
    say(f"a roadside that has a copy of its keys needs the new {authority.roadside / ROSTER}")
    return DONE
