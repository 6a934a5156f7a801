#!/usr/bin/env python3
"""Install Fishproj if need be, and run its tests on every core. `--all` adds the slow ones.

Takes the options of pytest. `-n 0` keeps to one process.
"""

import os
import sys

import bootstrap

bootstrap.install("test")
os.chdir(bootstrap.ROOT)
# The tests start many processes, and without bytecode each would compile Fishproj anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
bootstrap.run_module("pytest", "-n", "logical", "--dist", "worksteal", *sys.argv[1:])
