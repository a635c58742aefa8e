"""Starting the other processes of an installation."""
