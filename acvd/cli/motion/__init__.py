"""``acvd motion`` and its subcommands."""
