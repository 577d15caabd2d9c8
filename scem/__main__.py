from scem.app.cli import main

main()
