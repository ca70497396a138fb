from gridwright.cli import main

raise SystemExit(main())
