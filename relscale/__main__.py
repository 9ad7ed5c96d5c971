from relscale.cli import main

raise SystemExit(main())
