from surveyadj.cli import main

raise SystemExit(main())
