"""``acvd design`` and its subcommands."""
