from scoresync.cli.main import main

main()
