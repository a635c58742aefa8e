"""Playing experiments: from a request to a program in the control process."""
