from ccfdesk.cli import main

raise SystemExit(main())
