from depm_cli.main import main

main()
