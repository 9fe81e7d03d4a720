import sys

from lsmcore.cli import main

sys.exit(main())
