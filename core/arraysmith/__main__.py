"""`python -m arraysmith`: the commands, without the window."""

import sys

from arraysmith.cli.main import main

sys.exit(main(sys.argv[1:]))
