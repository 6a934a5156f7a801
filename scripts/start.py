#!/usr/bin/env python3
"""Install Fishproj if need be, and serve it with a demo project. Takes the options of `fishproj serve`."""

import sys

import bootstrap

bootstrap.install()
bootstrap.run_module("fishproj", "serve", "--demo", *sys.argv[1:])
