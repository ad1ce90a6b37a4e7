"""`python -m cav_coordinator.cli` is `cav-coordinator`."""

import sys

from cav_coordinator.cli.main import main

sys.exit(main())
