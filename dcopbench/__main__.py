"""python -m dcopbench"""

import sys

from dcopbench.cli.main import main

sys.exit(main())
