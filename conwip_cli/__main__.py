from conwip_cli import main

raise SystemExit(main())
