from drilltrack.cli.main import run

run()
