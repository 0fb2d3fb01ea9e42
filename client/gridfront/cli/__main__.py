from gridfront.cli import main

main()
