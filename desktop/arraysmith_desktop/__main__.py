"""`python -m arraysmith_desktop`, and the frozen bundle's entry."""

import sys

from arraysmith_desktop.launcher import main

sys.exit(main())
