"""`python -m arraysmith`: the commands, without the window."""

import sys

from arraysmith.cli.first_start import run_and_exit

run_and_exit(sys.argv[1:])
