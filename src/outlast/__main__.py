"""`python -m outlast`"""

from outlast._cli.main import main

raise SystemExit(main())
