"""`python -m plugin_bridge` is the isolane command."""

from plugin_bridge.cli.main import main

main()
