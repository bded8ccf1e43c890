from agentd.cli.main import main

main()
