from poped_tui.cli.main import run

run()
