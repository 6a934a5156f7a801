#!/usr/bin/env python3
"""Install Fishproj if need be, and run its tests. Takes the options of pytest."""

import os
import sys

import bootstrap

bootstrap.install("test")
os.chdir(bootstrap.ROOT)
bootstrap.run_module("pytest", *sys.argv[1:])
