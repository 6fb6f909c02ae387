from verify.entry.cli import main

raise SystemExit(main())
