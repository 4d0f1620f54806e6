from microsim.cli import main

main()
