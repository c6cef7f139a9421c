from tbprev.cli import main

main()
