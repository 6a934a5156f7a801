import sys

from fishproj.cli import main

sys.exit(main())
