from flpcore.cli import main

main()
